"""The service's cookies: closed to scripts, and sent only to the service's own path."""

from starlette.requests import Request
from starlette.responses import Response

from bankrisk.operations.access import SESSION_LIFETIME

SESSION = "bankrisk_session"


def put(request: Request, response: Response, name: str, value: str, seconds: int) -> None:
    config = request.app.state.config
    # The browser's own word for it holds even behind a proxy that does not pass the scheme on.
    reached_by = request.headers.get("origin") or config.public_url or request.scope["scheme"]
    response.set_cookie(
        name,
        value,
        max_age=seconds,
        path=config.path_prefix or "/",
        httponly=True,
        samesite="lax",
        secure=reached_by.startswith("https"),
    )


def put_session(request: Request, response: Response, token: str) -> None:
    put(request, response, SESSION, token, int(SESSION_LIFETIME.total_seconds()))


def drop(request: Request, response: Response, name: str) -> None:
    put(request, response, name, "", 0)
