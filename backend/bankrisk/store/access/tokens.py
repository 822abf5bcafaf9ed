"""Tokens and sessions. A secret is 256 random bits, so a fast hash protects it."""

import hashlib
import secrets
from contextlib import suppress
from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from bankrisk.errors import NotFoundError
from bankrisk.store.tables.access import accounts, tokens

# Lets secret scanners, and people, recognise one.
_PREFIX = "bankrisk_"
_SHOWN = tokens.c["id", "account", "label", "created_at", "expires_at", "last_used_at"]
_EXPIRED = sa.func.coalesce(tokens.c.expires_at <= sa.func.now(), False)
_UNUSED_FOR = sa.func.now() - sa.func.coalesce(tokens.c.last_used_at, tokens.c.created_at)
_HOLDER = (
    sa.select(*tokens.c["id", "is_session", "last_used_at"], *accounts.c["name", "role"])
    .add_columns(_UNUSED_FOR.label("unused_for"))
    .join_from(tokens, accounts)
    .where(tokens.c.digest == sa.bindparam("digest"), ~_EXPIRED)
)
# A use is written down only so often, or every read would be a write.
_USE_IS_NEWS_AFTER = timedelta(seconds=30)


def issue(
    connection: sa.Connection,
    account: str,
    label: str,
    lifetime: timedelta | None,
    *,
    is_session: bool = False,
) -> dict[str, Any]:
    """The record, with the only copy of the secret as `token`."""
    connection.execute(tokens.delete().where(tokens.c.is_session, _EXPIRED))
    secret = _PREFIX + secrets.token_urlsafe(32)
    row = tokens.insert().values(
        account=account,
        digest=_digest(secret),
        is_session=is_session,
        label=label,
        expires_at=lifetime and sa.func.now() + lifetime,
    )
    return {**connection.execute(row.returning(*_SHOWN)).one()._asdict(), "token": secret}


def holder(
    connection: sa.Connection, secret: str, idle_limit: timedelta | None = None
) -> sa.Row[*tuple[Any, ...]] | None:
    """The name and role of the account behind a live secret. Only a session can be idle."""
    found = connection.execute(_HOLDER, {"digest": _digest(secret)}).first()
    if found is None or (found.is_session and idle_limit and found.unused_for > idle_limit):
        return None
    if found.last_used_at is None or found.unused_for > _USE_IS_NEWS_AFTER:
        used = tokens.update().where(tokens.c.id == found.id).values(last_used_at=sa.func.now())
        # Reading goes on when the database's disk is full.
        with suppress(sa.exc.OperationalError), connection.begin_nested():
            connection.execute(used)
    return found


def listing(connection: sa.Connection) -> list[sa.RowMapping]:
    query = sa.select(*_SHOWN).where(~tokens.c.is_session).order_by(tokens.c.id)
    return list(connection.execute(query).mappings())


def revoke(connection: sa.Connection, token_id: int) -> None:
    if not connection.execute(tokens.delete().where(tokens.c.id == token_id)).rowcount:
        raise NotFoundError(f"There is no token {token_id}.")


def end_session(connection: sa.Connection, secret: str) -> None:
    connection.execute(
        tokens.delete().where(tokens.c.is_session, tokens.c.digest == _digest(secret))
    )


def end_sessions_of(connection: sa.Connection, account: str) -> None:
    connection.execute(tokens.delete().where(tokens.c.is_session, tokens.c.account == account))


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
