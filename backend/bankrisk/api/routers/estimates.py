"""Estimates: paged rows, the latest of each series, and whole series for charts."""

import base64
import datetime
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

import sqlalchemy as sa
from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field, StringConstraints, TypeAdapter

from bankrisk.api.context import Context, Reply, RequestContext
from bankrisk.errors import InvalidRequestError
from bankrisk.fitting.engine import registry
from bankrisk.operations.estimates import exporting, selecting
from bankrisk.operations.estimates.selecting import EstimateQuery, UpdatedAfter
from bankrisk.operations.estimates.thinning import thinned
from bankrisk.series import is_stored_input
from bankrisk.store.inputs import as_estimates
from bankrisk.store.results import estimate_reads, fits
from bankrisk.store.results.estimate_reads import Selection

router = APIRouter(prefix="/estimates", tags=["estimates"])

_DEFAULT_PAGE = 10_000
_MAX_SERIES_POINTS = 2_000_000
_Key = Annotated[str, StringConstraints(pattern=r"^[\w.-]*$")]
_POSITION = TypeAdapter(
    tuple[_Key, _Key, _Key, _Key, datetime.date, Annotated[int, Field(ge=0, le=10_000)]]
)
Points = Annotated[
    int | None,
    Field(ge=10, le=100_000, description="Thin each series to about so many, keeping its peaks."),
]


class Estimate(BaseModel):
    date: datetime.date
    institution: str = Field(description="A group's id, for a group's measure.")
    measure: str
    tier: str | None
    horizon: float | None = Field(description="In years.")
    value: float
    flags: list[str]
    fit_id: int = Field(description="For a stored input, minus the id of its import.")


class Series(BaseModel):
    institution: str
    measure: str
    tier: str | None
    horizon: float | None
    dates: list[datetime.date]
    values: list[float]
    flags: list[str] = Field(description="One entry per date, its flags joined by semicolons.")
    bucket_days: int | None = Field(
        None, description="Only if thinned: each run of so many days kept its highest and lowest."
    )


class PolledQuery(EstimateQuery):
    updated_after: UpdatedAfter = None


class SeriesQuery(PolledQuery):
    points: Points = None


class LatestQuery(PolledQuery):
    format: Literal["json", "csv"] | None = Field(None, description="Or send Accept: text/csv.")


class PageQuery(LatestQuery):
    limit: int | None = Field(None, ge=1, le=100_000, description="10,000 for JSON; all for CSV.")
    cursor: str | None = Field(None, description="`meta.next_cursor` of the page before.")


@router.get(
    "", response_model=Reply[list[Estimate]], responses={200: {"content": {"text/csv": {}}}}
)
def list_estimates(context: Context, request: Request, query: Annotated[PageQuery, Query()]) -> Any:
    """In order of measure, institution, tier, date and horizon.

    A page of CSV carries its cursor in the header `X-Next-Cursor`.
    """
    selection, meta = _select(context, query)
    as_csv = _wants_csv(request, query)
    if as_csv and not (query.limit or query.cursor):
        return _csv(_all_rows(request.app.state.engine, selection), None)

    limit = query.limit or _DEFAULT_PAGE
    points = estimate_reads.page(context.connection, selection, _decode(query.cursor), limit + 1)
    cursor = _encode(points[limit - 1]) if len(points) > limit else None
    rows = selecting.public_rows(points[:limit], simulated=context.simulated)
    if as_csv:
        return _csv([rows], cursor)
    return _reply(context, selection, rows, explain=not rows, next_cursor=cursor, **meta)


@router.get(
    "/latest", response_model=Reply[list[Estimate]], responses={200: {"content": {"text/csv": {}}}}
)
def latest_estimates(
    context: Context, request: Request, query: Annotated[LatestQuery, Query()]
) -> Any:
    """Each series on its last date; with `end`, on its last date up to then.

    Mind `date`: a bank that has failed keeps its last estimate.
    """
    selection, meta = _select(context, query)
    points = estimate_reads.latest(context.connection, selection)
    rows = selecting.public_rows(points, simulated=context.simulated)
    if _wants_csv(request, query):
        return _csv([rows], None)
    return _reply(context, selection, rows, explain=bool(query.measure) or not rows, **meta)


@router.get("/series", response_model=Reply[list[Series]])
def estimate_series(context: Context, query: Annotated[SeriesQuery, Query()]) -> Any:
    """The same values as columns, one entry per series: smaller and faster for charts."""
    selection, meta = _select(context, query)
    series = [thinned(entry, query.points) for entry in series_entries(context, selection)]
    reasons = [] if series else selecting.reasons_for_gaps(context.connection, selection)
    return context.large_reply(series, reasons, as_of=selection.as_of, **meta)


def series_entries(context: RequestContext, selection: Selection) -> list[dict[str, Any]]:
    found = estimate_reads.series(context.connection, selection, _MAX_SERIES_POINTS + 1)
    if sum(len(row.dates) for row in found) > _MAX_SERIES_POINTS:
        raise InvalidRequestError(
            f"That is more than {_MAX_SERIES_POINTS:,} values. Narrow it, or page /estimates."
        )
    series = [row._asdict() for row in found]
    if context.simulated:
        for entry in series:
            entry["flags"] = [f"{f};{registry.SIMULATED.id}".lstrip(";") for f in entry["flags"]]
    return series


def _select(context: RequestContext, query: PolledQuery) -> tuple[Selection, dict[str, Any]]:
    """With what a poller needs in `meta`, which has to be read before the rows are."""
    selection = selecting.select(context.connection, query)
    if query.updated_after is None:
        return selection, {}
    if any(map(is_stored_input, selection.measures)):
        raise InvalidRequestError("updated_after follows fits. For stored inputs, poll /imports.")
    meta = {"next_updated_after": fits.settled_until(context.connection) or query.updated_after}
    return replace(selection, updated_after=query.updated_after), meta


def _reply(
    context: RequestContext,
    selection: Selection,
    rows: list[dict[str, Any]],
    *,
    explain: bool,
    **meta: Any,
) -> Response:
    used = fits.provenance(context.connection, list({row["fit_id"] for row in rows}))
    if imported := as_estimates.provenance(context.connection, rows):
        meta["imports"] = imported
    return context.large_reply(
        rows,
        selecting.reasons_for_gaps(context.connection, selection) if explain else [],
        as_of=selection.as_of,
        fits={fit["id"]: dict(fit) for fit in used},
        **meta,
    )


def _all_rows(engine: sa.Engine, selection: Selection) -> Iterator[list[dict[str, Any]]]:
    # The request's own transaction ends before the body is streamed.
    with engine.begin() as connection:
        yield from exporting.row_batches(connection, selection)


def _wants_csv(request: Request, query: LatestQuery) -> bool:
    accepted = request.headers.get("accept", "").startswith("text/csv")
    return query.format == "csv" or (query.format is None and accepted)


def _csv(batches: exporting.Batches, cursor: str | None) -> Response:
    headers = {"X-Next-Cursor": cursor} if cursor else {}
    return StreamingResponse(exporting.csv_chunks(batches), headers=headers, media_type="text/csv")


def _encode(point: sa.Row[Any]) -> str:
    position = json.dumps(estimate_reads.position(point), default=str)
    return base64.urlsafe_b64encode(position.encode()).decode().rstrip("=")


def _decode(cursor: str | None) -> Sequence[Any] | None:
    try:
        return _POSITION.validate_json(base64.urlsafe_b64decode(cursor + "==")) if cursor else None
    except ValueError:
        raise InvalidRequestError("The cursor is not one that this service gave out.") from None
