"""--as-of, for every command that reads data."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from bankrisk.cli.session import database
from bankrisk.errors import InvalidRequestError

if TYPE_CHECKING:
    from datetime import datetime

    import sqlalchemy as sa

AsOf = Annotated[
    str | None, typer.Option(metavar="T", help="What was known at this date or time (UTC).")
]


def moment(as_of: str | None) -> "datetime | None":
    if as_of is None:
        return None
    from bankrisk.operations.estimates.selecting import EstimateQuery

    return EstimateQuery.model_validate({"as_of": as_of}).as_of


@contextmanager
def reading(as_of: str | None, *, demo: bool = False) -> Iterator["sa.Connection"]:
    """A transaction in which every query reads the database as it stood then."""
    from bankrisk.store import past

    then = moment(as_of)
    with database(demo=demo) as engine, past.reading(engine, then) as connection:
        yield connection


def refuse_with_a_change(as_of: str | None) -> None:
    if as_of is not None:
        raise InvalidRequestError("--as-of goes only with a listing: the past cannot be changed.")
