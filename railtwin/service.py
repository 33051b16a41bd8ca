"""The `run` command: the web server in this process, the monitor in another, and a store between them."""

import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from dashboard import health
from dashboard.notifying import Notifier
from dashboard.site import Site
from railtwin.child import MonitorProcess
from railtwin.monitoring import check_monitor_can_start, run_monitor, share_of, wait_for_store
from railtwin.plant_file import PlantFile
from railtwin.process import listen, start_logging, stop_signals
from streams import topics
from streams.plant import EVERY_ASSET
from streams.store import Store, StoreAway, StoreUnavailable
from streams.store.sqlite import Sqlite
from twin.errors import InputError

_MONITOR_START_S = 15.0
_LARGEST_REQUEST_BYTES = 10 << 20


def run_plant(path: Path, only: str | None, assets: str | None = None) -> None:
    if only not in (None, "monitor", "web"):
        raise InputError(f'only must be "monitor" or "web", not {only!r}.')
    if assets and only == "web":
        raise InputError("--assets is a monitor's share. The dashboard always shows the whole plant.")
    file = PlantFile(path)
    share = share_of(file, assets).share
    start_logging()
    with stop_signals() as stop:
        if only == "monitor":
            run_monitor(file, stop, share)
            return
        remedy = f"Stop what uses it, or set another port under [web] in {path}."
        if (store := wait_for_store(file, stop)) is None:
            return
        with store:
            address = file.web_address(has_users=bool(store.users.all()))
            with listen(*address, "the dashboard", remedy) as sock:
                serve(file, Site(file.plant, store), sock, stop, share if only is None else None)


def plant_problems(path: Path) -> dict[str, str]:
    """What is wrong with a running plant, by part. Empty when all is well."""
    file = PlantFile(path)
    if isinstance(backend := file.backend(), Sqlite) and not backend.path.exists():
        return {"store": f"There is no store at {backend}. The plant has never run."}
    try:
        with Store(backend) as store:
            return health.problems(file.plant, store, time.time())
    except StoreAway as error:
        return {"store": f"The store is away: {error}"}


def serve(
    file: PlantFile,
    site: Site,
    sock: socket.socket,
    stop: threading.Event,
    share: str | None = EVERY_ASSET,
    on_ready: Callable[[], None] = lambda: None,
) -> None:
    """Serve until `stop`, with a monitor for `share`. Prints the address once that tried the broker."""
    with ExitStack() as stack:
        monitor, started, channels = None, time.time(), file.channels()
        if share:
            check_monitor_can_start(file, site.store)
        file.adopt_into(site.store)
        notifier = Notifier(site, channels)
        if channels:
            threading.Thread(target=notifier.run, args=(stop,), name="notifier", daemon=True).start()
        if share:
            monitor = stack.enter_context(closing(MonitorProcess(file.path, share)))
        stack.enter_context(_web_server(site, sock))
        while (
            monitor
            and not _has_reported(site.store, share, started)
            and time.time() < started + _MONITOR_START_S
        ):
            if stop.wait(0.05):
                return
        site.store.alarm_history.risen()  # read once now, so that the first page need not
        on_ready()
        _print_addresses(file, sock, bool(share))
        while not stop.wait(0.5):
            if monitor:
                monitor.keep_alive()


def _has_reported(store: Store, share: str | None, since: float) -> bool:
    with suppress(StoreUnavailable):
        beat = store.heartbeats().get(share or "")
        return beat is not None and beat.at > since and not (beat.link_problem or "").startswith("Connecting")
    return False


@contextmanager
def _web_server(site: Site, sock: socket.socket) -> Iterator[None]:
    from waitress import wasyncore
    from waitress.server import create_server

    from dashboard.app import create_app

    server = create_server(
        create_app(site), sockets=[sock], threads=6, max_request_body_size=_LARGEST_REQUEST_BYTES
    )
    thread = threading.Thread(target=server.run, name="web server", daemon=True)
    thread.start()
    try:
        yield
    finally:
        site.studies.cancel_all()
        loop: Any = server
        loop.trigger.pull_trigger(lambda: wasyncore.close_all(loop._map))  # on the server's own thread
        thread.join(timeout=2)
        server.task_dispatcher.shutdown(timeout=1)


def _print_addresses(file: PlantFile, sock: socket.socket, with_monitor: bool) -> None:
    host, port = sock.getsockname()[:2]
    lines = [f"\n{file.plant.name} is running. Ctrl-C stops it."]
    lines.append(f"  Dashboard  http://{f'[{host}]' if ':' in host else host}:{port}")
    if with_monitor:
        note = "" if file.document.broker.url else " (embedded, for trials)"
        lines.append(f"  Broker     {file.broker().url}{note}")
        lines.append(f"  Telemetry  {topics.telemetry(next(iter(file.plant.assets)))}")
    print("\n".join(lines), end="\n\n", flush=True)
