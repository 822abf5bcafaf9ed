"""Managing accounts and tokens, and checking passwords."""

import re
from datetime import timedelta
from functools import cache
from typing import Annotated, Any

import argon2
import sqlalchemy as sa
from pydantic import BaseModel, ConfigDict, Field, SecretStr, StringConstraints

from bankrisk.errors import InvalidRequestError, NotSignedInError, ThrottledError
from bankrisk.store.access import accounts, audit, tokens
from bankrisk.store.access.accounts import Role

SESSION_LIFETIME = timedelta(hours=12)
THROTTLE_MINUTES = 15
# The tightest limit is on the pair, so that a stranger elsewhere cannot easily lock a user out.
_FAILURES_PER_NAME_AND_ADDRESS = 5
_FAILURES_PER_ADDRESS = 30
_FAILURES_PER_NAME = 50
_SHORTEST_PASSWORD, _LONGEST_PASSWORD = 12, 256
_NAME = re.compile(r"[a-z0-9][a-z0-9._@-]{0,63}")
_UNKNOWN = "(unknown)"
_HASHER = argon2.PasswordHasher()


class AccountEdit(BaseModel):
    model_config = ConfigDict(extra="forbid")

    role: Role | None = None
    password: SecretStr | None = Field(None, description="Setting it ends the account's sessions.")


class NewAccount(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: str
    role: Role
    password: SecretStr | None = Field(None, description="Without one, it can only hold tokens.")


class NewToken(BaseModel):
    model_config = ConfigDict(extra="forbid")

    account: str = Field(description="The token has this account's role.")
    label: Annotated[str, StringConstraints(max_length=200)] = ""
    days: int | None = Field(None, ge=1, le=3660, description="It never expires when absent.")


def add_account(connection: sa.Connection, new: NewAccount) -> sa.RowMapping:
    name = new.name.lower()
    if not _NAME.fullmatch(name):
        raise InvalidRequestError(
            f"{new.name[:80]!r} cannot be an account's name: use up to 64 letters, digits "
            "and . _ @ -, starting with a letter or a digit."
        )
    hashed = None if new.password is None else _hash(new.password)
    accounts.create(connection, name, role=new.role, password_hash=hashed)
    return accounts.get(connection, name)


def edit_account(connection: sa.Connection, name: str, edit: AccountEdit) -> sa.RowMapping:
    name = accounts.get(connection, name)["name"]
    if edit.role:
        accounts.update(connection, name, role=edit.role)
    if edit.password is not None:
        accounts.update(connection, name, password_hash=_hash(edit.password))
        accounts.forget_attempts(connection, name)
        tokens.end_sessions_of(connection, name)
    return accounts.get(connection, name)


def remove_account(connection: sa.Connection, name: str) -> None:
    accounts.remove(connection, accounts.get(connection, name)["name"])


def issue_token(connection: sa.Connection, new: NewToken) -> dict[str, Any]:
    account = accounts.get(connection, new.account)["name"]
    lifetime = timedelta(new.days) if new.days else None
    return tokens.issue(connection, account, audit.printable(new.label), lifetime)


def sign_in(engine: sa.Engine, name: str, password: SecretStr, address: str) -> dict[str, Any]:
    """A new session's `token`, with the account's `name` and `role`."""
    name = check_password(engine, name, password, address)
    with engine.begin() as connection:
        audit.record(connection, name, "sign in", {"address": address}, 200)
        session = tokens.issue(connection, name, "", SESSION_LIFETIME, is_session=True)
        return {**accounts.get(connection, name), "token": session["token"]}


def check_password(engine: sa.Engine, name: str, password: SecretStr, address: str) -> str:
    """The account's name. An unknown name takes as long, and reads the same, as a wrong password.

    It has transactions of its own, since a refusal must still be counted.
    """
    name = name.strip().lower()
    name = name if _NAME.fullmatch(name) else _UNKNOWN
    with engine.begin() as connection:
        _count_attempt(connection, name, address)
        stored = accounts.password_hash(connection, name)
    matches = _matches(stored or _decoy_hash(), password) and stored is not None
    with engine.begin() as connection:
        if matches:
            accounts.forget_attempts(connection, name, address)
            return name
        # An unknown name is often a password typed into the wrong box.
        actor = name if stored else _UNKNOWN
        audit.record(connection, actor, "sign in", {"address": address}, 401)
    raise NotSignedInError("The name or the password is wrong.")


def _count_attempt(connection: sa.Connection, name: str, address: str) -> None:
    recent = accounts.recent_attempts(connection, timedelta(minutes=THROTTLE_MINUTES))
    if (
        sum(tuple(each) == (name, address) for each in recent) >= _FAILURES_PER_NAME_AND_ADDRESS
        or sum(each.address == address for each in recent) >= _FAILURES_PER_ADDRESS
        or sum(each.account == name for each in recent) >= _FAILURES_PER_NAME
    ):
        raise ThrottledError(f"Too many wrong passwords. Try again in {THROTTLE_MINUTES} minutes.")
    accounts.note_attempt(connection, name, address)


def _hash(password: SecretStr) -> str:
    if not _SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise InvalidRequestError(
            f"A password needs {_SHORTEST_PASSWORD} to {_LONGEST_PASSWORD} characters."
        )
    return _HASHER.hash(_as_bytes(password))


def _matches(hashed: str, password: SecretStr) -> bool:
    try:
        return _HASHER.verify(hashed, _as_bytes(password))
    except argon2.exceptions.VerificationError:
        return False


def _as_bytes(password: SecretStr) -> bytes:
    return password.get_secret_value().encode(errors="surrogatepass")


@cache
def _decoy_hash() -> str:
    return _HASHER.hash("no such account")
