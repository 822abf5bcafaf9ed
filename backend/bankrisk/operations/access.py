"""Managing accounts and tokens, and checking passwords."""

import hashlib
import re
from datetime import timedelta
from functools import cache
from typing import Annotated, Any

import argon2
import sqlalchemy as sa
from pydantic import BaseModel, ConfigDict, Field, SecretStr, StringConstraints

from bankrisk.errors import ConflictError, InvalidRequestError, NotSignedInError, ThrottledError
from bankrisk.operations.single_sign_on import Person, RefusedError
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
# No local name has a colon, so a provider's user can never be taken for a local one.
_FROM_PROVIDER = "sso:"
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
    name = _local(connection, name, "its role and its password are the provider's")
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
    account = _local(connection, new.account, "a token would outlive its role there")
    lifetime = timedelta(new.days) if new.days else None
    return tokens.issue(connection, account, audit.printable(new.label), lifetime)


def sign_in(engine: sa.Engine, name: str, password: SecretStr, address: str) -> dict[str, Any]:
    """A new session's `token`, with the account's `name` and `role`."""
    name = check_password(engine, name, password, address)
    with engine.begin() as connection:
        audit.record(connection, name, "sign in", {"address": address}, 200)
        session = tokens.issue(connection, name, "", SESSION_LIFETIME, is_session=True)
        return {**accounts.get(connection, name), "token": session["token"]}


def sign_in_from_provider(engine: sa.Engine, person: Person, address: str) -> str:
    """A new session's token. The account takes the provider's role, or goes if that gives none."""
    with engine.begin() as connection:
        name = accounts.name_with_identity(connection, person.identity)
        if person.role:
            if name:
                accounts.update(connection, name, role=person.role)
            else:
                name = _free_name(connection, person)
                accounts.create(connection, name, role=person.role, identity=person.identity)
            audit.record(
                connection, name, "sign in", {"address": address, "role": person.role}, 200
            )
            session = tokens.issue(connection, name, "", SESSION_LIFETIME, is_session=True)
            return str(session["token"])
        if name:
            accounts.remove(connection, name)
    raise RefusedError("no_role", f"The provider gives {person.name[:80]} no role.")


def note_refusal(engine: sa.Engine, refusal: RefusedError, address: str) -> None:
    details = {"address": address, "cause": audit.printable(str(refusal))}
    with engine.begin() as connection:
        audit.record(connection, _UNKNOWN, "sign in", details, 401)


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


def _local(connection: sa.Connection, name: str, otherwise: str) -> str:
    account = accounts.get(connection, name)
    if account["single_sign_on"]:
        raise ConflictError(f"{account['name']} signs in through the provider, so {otherwise}.")
    return str(account["name"])


def _free_name(connection: sa.Connection, person: Person) -> str:
    """A provider may give a leaver's name to someone else, who must not inherit the account."""
    name = _FROM_PROVIDER + re.sub(r"[^\w.@-]+", "-", person.name.lower())[:64]
    if any(account["name"] == name for account in accounts.listing(connection)):
        return f"{name}-{hashlib.sha256(person.identity.encode()).hexdigest()[:8]}"
    return name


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
