"""Accounts, and the recent attempts at their passwords."""

from datetime import timedelta
from typing import Any, Literal, get_args

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk.errors import ConflictError, NotFoundError
from bankrisk.store.postgres import locks
from bankrisk.store.tables.access import accounts, password_attempts

# From least to most: each may do all that the ones before it may.
Role = Literal["viewer", "analyst", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)

_ACCOUNTS = sa.select(
    *accounts.c["name", "role", "created_at"],
    accounts.c.password_hash.is_not(None).label("has_password"),
    accounts.c.identity.is_not(None).label("single_sign_on"),
)
_ANY = sa.select(sa.exists().select_from(accounts))


def any_exist(connection: sa.Connection) -> bool:
    return bool(connection.scalar(_ANY))


def listing(connection: sa.Connection) -> list[sa.RowMapping]:
    return list(connection.execute(_ACCOUNTS.order_by(accounts.c.name)).mappings())


def get(connection: sa.Connection, name: str) -> sa.RowMapping:
    for account in listing(connection):
        if account["name"] == name.lower():
            return account
    raise NotFoundError(f"There is no account {name!r}.")


def password_hash(connection: sa.Connection, name: str) -> str | None:
    return connection.scalar(sa.select(accounts.c.password_hash).where(accounts.c.name == name))


def name_with_identity(connection: sa.Connection, identity: str) -> str | None:
    """Callers take turns, so that two first sign-ins of one person make one account."""
    locks.hold(connection, "accounts")
    return connection.scalar(sa.select(accounts.c.name).where(accounts.c.identity == identity))


def create(connection: sa.Connection, name: str, **fields: Any) -> None:
    row = insert(accounts).values(name=name, **fields).on_conflict_do_nothing()
    if connection.scalar(row.returning(accounts.c.name)) is None:
        raise ConflictError(f"There is already an account {name!r}.")
    _require_an_admin(connection, "The first account must have the role admin.")


def update(connection: sa.Connection, name: str, **fields: Any) -> None:
    connection.execute(accounts.update().where(accounts.c.name == name).values(fields))
    _require_an_admin(connection, f"{name} is the only admin. Make another one first.")


def remove(connection: sa.Connection, name: str) -> None:
    connection.execute(accounts.delete().where(accounts.c.name == name))
    _require_an_admin(connection, f"{name} is the only admin. Make another one first.")


def recent_attempts(connection: sa.Connection, within: timedelta) -> list[sa.Row[Any]]:
    """Forgets older ones. Callers take turns, so that guesses sent together are all counted."""
    locks.hold(connection, "password attempts")
    connection.execute(
        password_attempts.delete().where(password_attempts.c.at < sa.func.now() - within)
    )
    return list(connection.execute(sa.select(*password_attempts.c["account", "address"])))


def note_attempt(connection: sa.Connection, name: str, address: str) -> None:
    connection.execute(password_attempts.insert().values(account=name, address=address))


def forget_attempts(connection: sa.Connection, name: str, address: str | None = None) -> None:
    theirs = password_attempts.delete().where(password_attempts.c.account == name)
    connection.execute(theirs.where(password_attempts.c.address == address) if address else theirs)


def _require_an_admin(connection: sa.Connection, refusal: str) -> None:
    """Removing the last account would open the service again, so an admin always remains.

    It is a local one, who can still sign in when the provider is down or withdraws a role.
    """
    locks.hold(connection, "accounts")
    is_local_admin = sa.and_(accounts.c.role == "admin", accounts.c.identity.is_(None))
    if not connection.scalar(sa.select(sa.exists().where(is_local_admin))):
        raise ConflictError(refusal)
