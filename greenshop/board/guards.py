"""Who may talk to the board."""

import ipaddress
import secrets
import socket
from urllib.parse import urlsplit

from flask import Flask, Response, redirect, request
from werkzeug.exceptions import Forbidden
from werkzeug.wrappers import Response as AnyResponse

_PAGE_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'"


def guard(app: Flask, token: str, host: str) -> None:
    """`host` is the address that it listens on."""

    @app.before_request
    def admit() -> AnyResponse | None:
        if not _is_own(request.host, host):
            raise Forbidden("This is not the board's host name.")
        origin = request.headers.get("Origin")
        if (origin or request.method not in ("GET", "HEAD")) and origin != request.host_url[:-1]:
            raise Forbidden("The request comes from another site.")
        cookie = f"greenshop-{request.environ['SERVER_PORT']}"  # browsers do not tell ports apart
        linked = request.args.get("token") if request.path == "/" else None
        if not secrets.compare_digest(
            (linked or request.cookies.get(cookie, "")).encode(), token.encode()
        ):
            raise Forbidden("Open the board by the link that greenshop serve has printed.")
        if not linked:
            return None
        response = redirect("/")
        response.set_cookie(cookie, token, httponly=True, samesite="Lax")
        return response

    @app.after_request
    def confine(response: Response) -> Response:
        """A report has a policy of its own, which allows its script but no network."""
        own = "" if request.path.endswith("report.html") else f"; {_PAGE_POLICY}"
        response.headers["Content-Security-Policy"] = f"frame-ancestors 'self'{own}"
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["Cache-Control"] = "no-store"
        return response


def is_loopback(name: str) -> bool:
    return name == "localhost" or bool((address := _address(name)) and address.is_loopback)


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_own(header: str, host: str) -> bool:
    """Another site can point its own name at this machine, but not an address."""
    name = urlsplit(f"//{header}").hostname or ""
    if is_loopback(host):
        return is_loopback(name)
    return bool(_address(name)) or name in ("localhost", host.lower(), socket.gethostname().lower())
