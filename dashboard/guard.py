"""Decides, before any route or Dash callback runs, who is asking and whether they may.

Reading needs a viewer. A route that changes anything must name its role with `needs`, or it is refused
to everyone. With no users there are no logins, and only a browser on this machine is served.
"""

import ipaddress
import time
from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import urlencode, urlsplit

from flask import Flask, Response, g, redirect, request

from dashboard.site import Site
from streams.store import StoreUnavailable
from streams.store.users import Role, User

LOCAL_USER = User("local user", Role.SAFETY_OFFICER)
DASH_CALLBACKS = "/_dash-update-component"  # they only read, and a page checks any higher role that it needs

View = TypeVar("View", bound=Callable[..., Any])


def needs(role: Role | None) -> Callable[[View], View]:
    """None opens a route to anyone."""

    def mark(view: View) -> View:
        view.needs = role  # type: ignore[attr-defined]
        return view

    return mark


def current_user() -> User:
    user: User = g.user
    return user


def cookie_name(site: Site) -> str:
    """Browsers share cookies between ports, so each store has its own."""
    return f"railtwin-{site.store.identity()}"


def protect(server: Flask, site: Site) -> None:
    cookie, public = cookie_name(site), urlsplit(site.plant.url)

    @server.before_request
    def check() -> Any:
        reads = request.method in ("GET", "HEAD", "OPTIONS")
        if not reads and _is_from_another_site(f"{public.scheme}://{public.netloc}"):
            return {"error": "Another site may not act here."}, 403
        default = Role.VIEWER if reads or request.path == DASH_CALLBACKS or not request.endpoint else False
        role = getattr(server.view_functions.get(request.endpoint or ""), "needs", default)
        try:
            has_users = bool(site.store.users.all())
            scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
            g.token = bearer.strip() if scheme.lower() == "bearer" else request.cookies.get(cookie, "")
            g.user = site.store.users.holder_of(g.token, time.time()) if has_users else LOCAL_USER
        except StoreUnavailable:
            return None if request.path == "/healthz" else _without_store()
        if not has_users and not (
            is_loopback(urlsplit(f"//{request.host}").hostname) and is_loopback(request.remote_addr)
        ):
            return {
                "error": "With no users, railtwin answers only on a loopback address, such as 127.0.0.1."
            }, 403
        if role is None:
            return None
        if g.user is None:
            if _wants_a_page():
                return redirect(f"/login?{urlencode({'next': request.full_path.rstrip('?')})}")
            return (
                {"error": "Log in, or send Authorization: Bearer TOKEN."},
                401,
                {"WWW-Authenticate": "Bearer"},
            )
        if not role or not g.user.may(role):
            return {"error": f"This needs the role {role or 'of nobody'}.".replace("_", " ")}, 403
        return None

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Content-Security-Policy"] = "frame-ancestors 'self'"
        response.headers.setdefault("Cache-Control", "no-store")
        return response


def _wants_a_page() -> bool:
    return (
        request.method in ("GET", "HEAD")
        and "text/html" in request.headers.get("Accept", "")
        and not request.path.startswith("/api/")
    )


def _without_store() -> Any:
    """Nobody can be recognised, so nobody is told why. A page loads itself again until it can be shown."""
    problem = "The store cannot be read."
    if _wants_a_page():
        page = f'<title>railtwin</title><p role="alert">{problem} No alarm can be shown. Trying again.'
        return f"<!doctype html>{page}", 503, {"Refresh": "3"}
    return {"error": problem}, 503


def _is_from_another_site(public_origin: str) -> bool:
    """A browser names the page's origin in every such request. A program names none."""
    origin = request.headers.get("Origin")
    if origin is None:
        return request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
    return origin != public_origin and origin.partition("://")[2] != request.host


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False
