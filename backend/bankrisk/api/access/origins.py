"""Keeping other web sites, and while there is no account other machines, away from the service."""

from urllib.parse import urlsplit

from starlette.requests import HTTPConnection

from bankrisk.hosts import is_loopback

_PROXY_HEADERS = ("forwarded", "via", "x-real-ip", "x-forwarded-")
_ADVICE = "To serve other machines, first run `bankrisk accounts add NAME --role admin`."


def address_of(request: HTTPConnection) -> str:
    return request.client.host[:64] if request.client else ""


def refusal(request: HTTPConnection, public_url: str | None, *, loopback_only: bool) -> str | None:
    """Why a request is refused whoever sent it, or None."""
    host, origin = request.headers.get("host", ""), request.headers.get("origin")
    try:
        is_public = public_url and origin == "://".join(urlsplit(public_url)[:2])
        if origin and not is_public and urlsplit(origin).netloc != host:
            return (
                "Requests from other web sites are refused. If this is the service's own page, "
                "an admin has to set BANKRISK_PUBLIC_URL to its address."
            )
        host_name = urlsplit(f"//{host}").hostname
    except ValueError:
        return "The Host or Origin header is malformed."
    if not loopback_only:
        return None
    if any(name.startswith(_PROXY_HEADERS) for name in request.headers):
        return f"With no account, requests through a proxy are refused. {_ADVICE}"
    if not (is_loopback(host_name) and request.client and is_loopback(request.client.host)):
        return f"With no account, this service answers only as localhost or 127.0.0.1. {_ADVICE}"
    return None
