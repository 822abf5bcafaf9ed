"""Signing in and out, and who is signed in."""

from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field, SecretStr

from bankrisk.api.access import cookies
from bankrisk.api.access.origins import address_of
from bankrisk.api.access.policy import needs
from bankrisk.api.context import Context, Reply, envelope
from bankrisk.errors import ConflictError
from bankrisk.operations import access
from bankrisk.store.access import tokens
from bankrisk.store.access.accounts import Role

router = APIRouter(prefix="/session", tags=["access"])


class Session(BaseModel):
    name: str | None = Field(description="Null while there is no account, and so no login.")
    role: Role


class Credentials(BaseModel):
    name: str
    password: SecretStr


class PasswordChange(BaseModel):
    current_password: SecretStr
    new_password: SecretStr


@router.get("", response_model=Reply[Session])
def get_session(context: Context, request: Request) -> Any:
    """Who the caller is."""
    return context.reply(request.state.caller)


@router.post("", response_model=Reply[Session])
@needs(None)
def sign_in(request: Request, response: Response, credentials: Credentials) -> Any:
    """Sets the session cookie. Programs use a token instead."""
    state = request.app.state
    session = access.sign_in(
        state.engine, credentials.name, credentials.password, address_of(request)
    )
    cookies.put_session(request, response, session["token"])
    return envelope(session, simulated=state.simulated)


@router.delete("", status_code=204)
@needs("viewer")
def sign_out(context: Context, request: Request, response: Response) -> None:
    tokens.end_session(context.connection, request.cookies.get(cookies.SESSION, ""))
    cookies.drop(request, response, cookies.SESSION)


@router.put("/password", status_code=204)
@needs("viewer")
def change_password(request: Request, change: PasswordChange) -> None:
    """The caller's own. It ends all of their sessions, this one included."""
    engine, name = request.app.state.engine, request.state.caller.name
    if name is None:
        raise ConflictError("There is no account yet, and so no password to change.")
    access.check_password(engine, name, change.current_password, address_of(request))
    with engine.begin() as connection:
        access.edit_account(connection, name, access.AccountEdit(password=change.new_password))
