"""Opening the database for one command."""

import getpass
import os
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from bankrisk.errors import DatabaseError

if TYPE_CHECKING:
    import sqlalchemy as sa

Demo = Annotated[bool, typer.Option("--demo", help="Use the demo's simulated market.")]


@contextmanager
def database(
    *, demo: bool = False, audited: bool = True, demo_models: Sequence[str] = ()
) -> Iterator["sa.Engine"]:
    """A command that changes anything is entered in the audit log, unless it is a service.

    The demo comes loaded, and fitted with `demo_models` (all, when none is named).
    """
    from sqlalchemy.exc import OperationalError

    from bankrisk.config import Config
    from bankrisk.store.access import audit
    from bankrisk.store.postgres.database import open_database

    with open_database(Config(), demo=demo) as engine:
        try:
            if demo:
                _fill_demo(engine, demo_models)
            elif audited:
                audit.record_first_write(engine, *audit_entry())
            yield engine
        except OperationalError as error:
            cause = " ".join(str(error.orig).split())
            raise DatabaseError(f"The database stopped answering: {cause}") from error


@contextmanager
def transaction(*, demo: bool = False) -> Iterator["sa.Connection"]:
    with database(demo=demo) as engine, engine.begin() as connection:
        yield connection


def audit_entry() -> tuple[str, str]:
    """Who is running which command."""
    try:
        user = getpass.getuser()
    except (KeyError, OSError):
        user = f"uid {os.getuid()}"
    return f"(shell: {user})", shlex.join(["bankrisk", *sys.argv[1:]])


def _fill_demo(engine: "sa.Engine", models: Sequence[str]) -> None:
    from bankrisk.cli.fitting import fit_and_wait
    from bankrisk.cli.terminal import messages
    from bankrisk.demo import loading
    from bankrisk.store.jobs import pending

    if not loading.is_current(engine):
        messages.print("Simulating the demo's market and fitting it.")
        loading.load(engine)
    with engine.connect() as connection:
        owed = pending.count(connection)
    if owed:
        fit_and_wait(engine, models)
