"""What every route is given: one transaction, and the envelope to reply in."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Generic, TypeVar

import sqlalchemy as sa
from fastapi import Depends, Path, Query, Request, Response
from pydantic import BaseModel
from pydantic_core import to_json

from bankrisk.api.query_parameters import read_query
from bankrisk.store import past

DataT = TypeVar("DataT")
_LARGEST_ID = 2**31 - 1
_SIMULATED = "Simulated data: this is the demo's made-up market."

RecordId = Annotated[int, Path(ge=1, le=_LARGEST_ID)]
IdCursor = Annotated[
    int | None, Query(ge=1, le=_LARGEST_ID, description="`meta.next_cursor` of the page before.")
]
PageSize = Annotated[int, Query(ge=1, le=1000)]


class Reply(BaseModel, Generic[DataT]):
    data: DataT
    meta: dict[str, Any]
    warnings: list[str]


def envelope(data: Any, warnings: Sequence[str] = (), **meta: Any) -> dict[str, Any]:
    label = [_SIMULATED] if meta["simulated"] else []
    return {"data": data, "meta": meta, "warnings": [*label, *warnings]}


@dataclass(frozen=True)
class RequestContext:
    """With `as_of`, every query on `connection` reads the database as it stood then."""

    connection: sa.Connection
    simulated: bool
    as_of: datetime | None = None
    warnings: Sequence[str] = ()

    def reply(self, data: Any, warnings: Sequence[str] = (), **meta: Any) -> dict[str, Any]:
        if self.as_of:
            meta["as_of"] = self.as_of
        return envelope(data, [*self.warnings, *warnings], simulated=self.simulated, **meta)

    def large_reply(self, data: Any, warnings: Sequence[str] = (), **meta: Any) -> Response:
        """The same without checking each row against the schema, which would double the time."""
        return Response(to_json(self.reply(data, warnings, **meta)), media_type="application/json")

    def page_reply(self, rows: Sequence[Any], limit: int) -> dict[str, Any]:
        """A page of records, newest first, from a query for one more than `limit`."""
        cursor = rows[limit - 1]["id"] if len(rows) > limit else None
        return self.reply(rows[:limit], next_cursor=cursor)


def _open_context(
    request: Request, as_of: Annotated[datetime | None, Depends(read_query)]
) -> Iterator[RequestContext]:
    service = request.app.state
    with past.reading(service.engine, as_of) as connection:
        yield RequestContext(connection, service.simulated, as_of, request.state.warnings)


# With this scope the transaction commits before the reply is sent, not after.
Context = Annotated[RequestContext, Depends(_open_context, scope="function")]
