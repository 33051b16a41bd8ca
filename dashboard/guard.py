"""With no logins, only a browser on this machine, on our own pages, may read or change anything."""

import ipaddress
from urllib.parse import urlsplit

from flask import Flask, Response, abort, request


def protect(server: Flask) -> None:
    @server.before_request
    def refuse_other_sites() -> None:
        if not _is_loopback(request.host):  # another site's name, pointed at this machine
            abort(403, "railtwin answers only to a loopback address, such as 127.0.0.1.")
        origin = request.headers.get("Origin")
        if request.method not in ("GET", "HEAD") and origin and origin.partition("://")[2] != request.host:
            abort(403, "Another site may not act here.")

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Content-Security-Policy"] = "frame-ancestors 'self'"
        return response


def _is_loopback(host: str) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False
