"""Logging in and out."""

import math
import re
import threading
import time
from typing import Any

from flask import Blueprint, g, redirect, request

from dashboard.guard import LOCAL_USER, cookie_name, current_user, needs
from dashboard.rendering import render
from dashboard.site import Site
from streams.store.users import LOGIN_LASTS_S, Role

_FREE_TRIES = {"name": 3, "address": 10}
_LONGEST_WAIT_S, _FORGOTTEN_AFTER_S = 60.0, 3600.0
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")


class Throttle:
    """Past a few failures, each doubles the wait before the next try.

    A try counts as failed until it succeeds, so that many at once gain nothing.
    """

    def __init__(self) -> None:
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}  # how many, and when the last was
        self._lock = threading.Lock()

    def wait_s(self, name: str, address: str, now: float) -> float:
        """0 if this try may go ahead."""
        keys = [("name", name[:100]), ("address", address)]
        with self._lock:
            self._failures = {
                key: each for key, each in self._failures.items() if now - each[1] < _FORGOTTEN_AFTER_S
            }
            waits_s = [0.0]
            for key in keys:
                count, last_at = self._failures.get(key, (0, now))
                if (over := count - _FREE_TRIES[key[0]]) >= 0:
                    waits_s.append(last_at + min(2.0 ** min(over + 1, 10), _LONGEST_WAIT_S) - now)
            if not max(waits_s):
                self._failures |= {key: (self._failures.get(key, (0, now))[0] + 1, now) for key in keys}
            return max(waits_s)

    def succeeded(self, name: str, address: str) -> None:
        with self._lock:
            self._failures.pop(("name", name[:100]), None)
            count, last_at = self._failures.get(("address", address), (1, 0.0))
            self._failures["address", address] = (count - 1, last_at)


def logins(site: Site) -> Blueprint:
    routes, throttle, cookie = Blueprint("logins", __name__), Throttle(), cookie_name(site)

    def form(problem: str = "") -> str:
        return render("login.html", plant=site.plant, problem=problem, name=request.form.get("name", ""))

    def onwards() -> Any:
        path = request.args.get("next", "")
        return redirect(path if _OWN_PATH.fullmatch(path) else "/", 303)

    @routes.get("/login")
    @needs(None)
    def ask() -> Any:
        return onwards() if g.user is LOCAL_USER else form()

    @routes.post("/login")
    @needs(None)
    def log_in() -> Any:
        name, address = request.form.get("name", "").strip(), request.remote_addr or ""
        if wait_s := math.ceil(throttle.wait_s(name, address, time.monotonic())):
            return form(f"Too many tries. Wait {wait_s} s."), 429, {"Retry-After": str(wait_s)}
        token = site.store.users.log_in(name, request.form.get("password", "")[:1000], address, time.time())
        if token is None:
            return form("The name or the password is wrong."), 401
        throttle.succeeded(name, address)
        response = onwards()
        secure = site.plant.url.startswith("https:")
        response.set_cookie(cookie, token, LOGIN_LASTS_S, secure=secure, httponly=True, samesite="Lax")
        return response

    @routes.post("/logout")
    @needs(Role.VIEWER)
    def log_out() -> Any:
        site.store.users.log_out(current_user(), g.token, time.time())
        response = redirect("/login", 303)
        response.delete_cookie(cookie)
        return response

    @routes.get("/api/v1/me")
    def me() -> dict[str, str]:
        return current_user()._asdict()

    return routes
