"""Signing in through an OpenID Connect provider. These routes are for browsers."""

import logging
import re
import secrets
from typing import Annotated, Any
from urllib.parse import quote, unquote, urlencode

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel
from starlette.responses import RedirectResponse

from bankrisk.api import PREFIX
from bankrisk.api.access import cookies
from bankrisk.api.access.origins import address_of
from bankrisk.api.access.policy import LOGIN_PAGE, needs
from bankrisk.api.context import Context, Reply
from bankrisk.config import Config
from bankrisk.errors import NotFoundError
from bankrisk.operations import access
from bankrisk.operations.single_sign_on import Provider, RefusedError
from bankrisk.store.access.audit import printable

log = logging.getLogger(__name__)
router = APIRouter(prefix="/session", tags=["access"])

_ATTEMPT_COOKIE = "bankrisk_sign_in"
_ATTEMPT_SECONDS = 600
# Browsers read a second slash, or a backslash, as the start of another site's name.
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]{0,1200}")
_REDIRECTS: dict[str, Any] = {"status_code": 303, "response_class": RedirectResponse}


class Methods(BaseModel):
    single_sign_on: bool


@router.get("/methods", response_model=Reply[Methods])
@needs(None)
def get_methods(context: Context, request: Request) -> Any:
    """The ways to sign in besides a password."""
    return context.reply(Methods(single_sign_on=bool(request.app.state.config.oidc_issuer)))


@router.get("/oidc", **_REDIRECTS)
@needs(None)
def go_to_provider(
    request: Request,
    next_page: Annotated[str, Query(alias="next", description="The path to end at.")] = "",
) -> RedirectResponse:
    """Sends the browser to the provider, with a cookie that ties the answer to this browser."""
    config, attempt = request.app.state.config, secrets.token_urlsafe(32)
    try:
        response = RedirectResponse(_provider(config).sign_in_url(attempt), 303)
    except RefusedError as refusal:
        return _back_to_login(config, refusal)
    wanted = quote(_own_page(config, next_page), safe="")
    cookies.put(request, response, _ATTEMPT_COOKIE, f"{attempt}.{wanted}", _ATTEMPT_SECONDS)
    return response


@router.get("/oidc/callback", **_REDIRECTS)
@needs(None)
def return_from_provider(
    request: Request, code: str = "", state: str = "", error: str = ""
) -> RedirectResponse:
    """Where the provider sends the browser back. Sets the session cookie."""
    config, engine = request.app.state.config, request.app.state.engine
    attempt, _, wanted = request.cookies.get(_ATTEMPT_COOKIE, "").partition(".")
    try:
        person = _provider(config).person(attempt, state=state, code=code, error=error)
        token = access.sign_in_from_provider(engine, person, address_of(request))
    except RefusedError as refusal:
        response = _back_to_login(config, refusal)
        # Without this, anyone could fill the log by asking for a URL.
        if refusal.kind != "stale":
            access.note_refusal(engine, refusal, address_of(request))
    else:
        response = RedirectResponse(_own_page(config, unquote(wanted)), 303)
        cookies.put_session(request, response, token)
    cookies.drop(request, response, _ATTEMPT_COOKIE)
    return response


def _provider(config: Config) -> Provider:
    if not config.oidc_issuer:
        raise NotFoundError("Single sign-on is not set up: BANKRISK_OIDC_ISSUER is unset.")
    return Provider(config, f"{config.public_url}{PREFIX}/session/oidc/callback")


def _own_page(config: Config, wanted: str) -> str:
    return wanted if _OWN_PATH.fullmatch(wanted) else f"{config.path_prefix}/"


def _back_to_login(config: Config, refusal: RefusedError) -> RedirectResponse:
    log.warning("Single sign-on failed: %s", printable(str(refusal)))
    query = urlencode({"refused": refusal.kind})
    return RedirectResponse(f"{config.path_prefix}{LOGIN_PAGE}?{query}", 303)
