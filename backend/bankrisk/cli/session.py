"""Opening the database for one command."""

import getpass
import os
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from bankrisk.cli.terminal import messages, warn
from bankrisk.errors import DatabaseError, lack_of_space, one_line

if TYPE_CHECKING:
    import sqlalchemy as sa

# These change nothing, but take data away.
_EXPORTING = ("backup", "briefing", "chart", "export", "pack", "ranking")

Demo = Annotated[bool, typer.Option("--demo", help="Use the demo's simulated market.")]


@contextmanager
def database(
    *, demo: bool = False, audited: bool = True, demo_models: Sequence[str] = ()
) -> Iterator["sa.Engine"]:
    """A command that changes or exports anything enters the audit log, unless it is a service.

    The demo comes loaded, and fitted with `demo_models` (all, when none is named).
    """
    import psycopg
    from sqlalchemy.exc import DBAPIError

    from bankrisk.config import Config, unknown_variables
    from bankrisk.store.access import audit
    from bankrisk.store.postgres.database import open_database

    for warning in unknown_variables():
        warn(warning)
    refusals = (psycopg.errors.InsufficientPrivilege, psycopg.errors.ReadOnlySqlTransaction)
    try:
        with open_database(Config(), demo=demo) as engine:
            if demo:
                _fill_demo(engine, demo_models)
            elif audited and sys.argv[1:2] and sys.argv[1] in _EXPORTING:
                _record_export(engine)
            elif audited:
                audit.record_first_write(engine, *audit_entry())
            yield engine
    except (DBAPIError, psycopg.Error) as error:
        cause = getattr(error, "orig", error)
        if isinstance(cause, refusals):
            raise DatabaseError(f"The database refuses: {cause.diag.message_primary}.") from error
        if isinstance(cause, psycopg.OperationalError):
            lost = f"The database stopped answering: {one_line(cause)}"
            raise DatabaseError(lack_of_space(cause) or lost) from error
        raise


@contextmanager
def transaction(*, demo: bool = False) -> Iterator["sa.Connection"]:
    with database(demo=demo) as engine, engine.begin() as connection:
        yield connection


def audit_entry() -> tuple[str, str]:
    """Who is running which command."""
    try:
        user = getpass.getuser()
    except (KeyError, OSError, ImportError):
        user = f"uid {os.getuid()}" if hasattr(os, "getuid") else "unknown"
    return f"(shell: {user})", shlex.join(["bankrisk", *sys.argv[1:]])


def _record_export(engine: "sa.Engine") -> None:
    """A backup is most wanted when the database takes no more writes, so this does not stop one."""
    from sqlalchemy.exc import DBAPIError

    from bankrisk.store.access import audit

    try:
        with engine.begin() as connection:
            audit.record(connection, *audit_entry())
    except DBAPIError as error:
        warn(f"This command is missing from the audit log: {one_line(error)}")


def _fill_demo(engine: "sa.Engine", models: Sequence[str]) -> None:
    from bankrisk.cli.fitting import fit_and_wait
    from bankrisk.demo import loading
    from bankrisk.store.jobs import pending

    if not loading.is_current(engine):
        messages.print("Simulating the demo's market and fitting it.")
        loading.load(engine)
    with engine.connect() as connection:
        owed = pending.count(connection)
    if owed:
        fit_and_wait(engine, models)
