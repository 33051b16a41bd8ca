"""Builds the web application.

Dash routes between pages, draws the charts and carries each refresh. All else on a page is HTML
from `templates/`, which `assets/live.js` patches into place. So a refresh touches only what has
changed, and leaves focus, scroll, selection and half-typed text alone.
"""

from pathlib import Path
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update
from flask import Flask

from dashboard import trends
from dashboard.api import api
from dashboard.guard import current_user, protect
from dashboard.logins import logins
from dashboard.metrics import metrics
from dashboard.pages import MISSING, NAVIGATION, page_at
from dashboard.pages.page import Address, NotFound, region
from dashboard.printouts import printouts
from dashboard.rendering import render_regions
from dashboard.site import Site
from dashboard.snapshot import Forbidden, Snapshot
from streams.store import StoreUnavailable

_HERE = Path(__file__).parent


def create_app(site: Site) -> Flask:
    server = Flask(__name__, static_folder=None)
    protect(server, site)
    server.register_blueprint(logins(site))
    server.register_blueprint(api(site))
    server.register_blueprint(metrics(site))
    server.register_blueprint(printouts(site))
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        assets_folder=str(_HERE / "assets"),
        index_string=(_HERE / "templates" / "index.html").read_text(encoding="utf-8"),
        title="railtwin",
        update_title=None,
        suppress_callback_exceptions=True,
        add_log_handler=False,
    )
    app.layout = html.Div(
        [
            dcc.Location(id="location", refresh=False),
            *(dcc.Store(id=name) for name in ("layout", "ask-page", "page-answer", "ask-chart")),
            html.Header(id="bar"),
            region("notices"),
            html.Main(id="page"),
        ]
    )
    _add_callbacks(app, site)
    return server


def _add_callbacks(app: Dash, site: Site) -> None:
    @app.callback(
        Output("page", "children"),
        Output("layout", "data"),
        Input("location", "pathname"),
        State("layout", "data"),
    )
    def lay_out(path: str, laid_out: str | None) -> tuple[Any, Any]:
        page = page_at(Address.of(path))
        if page.name == laid_out:
            return no_update, no_update
        return html.Div(page.layout(), id=f"{page.name}-page", className="page"), page.name

    @app.callback(Output("page-answer", "data"), Input("ask-page", "data"), prevent_initial_call=True)
    def refresh(asked: dict[str, Any]) -> dict[str, Any]:
        return {"asked": asked, **answer(Snapshot(site, current_user()), Address.of(asked["address"]))}

    @app.callback(Output(trends.GRAPH, "figure"), Input("ask-chart", "data"), prevent_initial_call=True)
    def chart(asked: dict[str, Any]) -> Any:
        snapshot, address = Snapshot(site), Address.of(asked["address"])
        try:
            wanted = page_at(address).chart(snapshot, address)
            return trends.figure(snapshot, wanted, asked["zoom"], asked["width"]) if wanted else trends.EMPTY
        except (NotFound, StoreUnavailable):
            return trends.EMPTY

    app.clientside_callback(ClientsideFunction("live", "paint"), Input("page-answer", "data"))
    app.clientside_callback(ClientsideFunction("live", "laidOut"), Input("layout", "data"))
    app.clientside_callback(ClientsideFunction("live", "zoomed"), Input(trends.GRAPH, "relayoutData"))
    app.clientside_callback(ClientsideFunction("live", "charted"), Input(trends.GRAPH, "figure"))


def answer(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    """A page's title and the HTML of its regions, or why there are none."""
    page = page_at(address)
    try:
        regions = render_regions(
            "frame", snapshot, address, {"navigation": NAVIGATION, "section": page.section}
        )
        try:
            content = page.content(snapshot, address)
        except (NotFound, Forbidden) as error:
            title = "Not found" if isinstance(error, NotFound) else "Not allowed"
            regions |= render_regions(
                MISSING.name, snapshot, address, {"title": title, "problem": str(error)}
            )
            return {"title": title, "regions": regions, "missing": True}
        regions |= render_regions(page.name, snapshot, address, content)
    except StoreUnavailable as error:
        return {"problem": f"The store cannot be read: {error}."}
    waiting = f"({len(snapshot.unacknowledged)}) " if snapshot.unacknowledged else ""
    return {
        "title": f"{waiting}{content['title']} · {snapshot.plant.name}",
        "regions": regions,
        "address": content.get("pin_address"),
    }
