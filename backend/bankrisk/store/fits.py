"""The record of fits: what ran, with which settings and parameters, and what came of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from bankrisk.errors import NotFoundError
from bankrisk.store.bulk import each_text
from bankrisk.store.json_values import to_json_value
from bankrisk.store.tables.results import fits

_calibrations = fits.alias("calibrations")
# A daily update stores no parameters of its own: it shows those of the calibration that it used.
_FITS = sa.select(
    *(column for column in fits.c if column.name != "parameters"),
    sa.func.coalesce(_calibrations.c.parameters, fits.c.parameters).label("parameters"),
    sa.func.coalesce(_calibrations.c.diagnostics, sa.cast({}, fits.c.diagnostics.type)).label(
        "calibration_diagnostics"
    ),
    _calibrations.c.known_at.label("calibrated_at"),
).outerjoin_from(fits, _calibrations, fits.c.calibration_id == _calibrations.c.id)
# These run once or more for every fit, where building a statement would cost more than running it.
_BEGIN = fits.insert().values(known_at=sa.func.now()).returning(fits.c.id)
_ADD = fits.insert().values(known_at=sa.func.clock_timestamp())
_FINISH = fits.update().filter_by(id=sa.bindparam("fit")).values(known_at=sa.func.clock_timestamp())
_LAST_COMPLETED = (
    _FITS.where(
        fits.c.model == sa.bindparam("model"),
        fits.c.subject == sa.bindparam("subject"),
        fits.c.status != "failed",
    )
    .order_by(fits.c.id.desc())
    .limit(1)
)
_PROVENANCE = _FITS.with_only_columns(
    *_FITS.selected_columns["id", "model", "known_at", "calibrated_at", "calibrated_through"]
).where(fits.c.id == sa.any_(sa.bindparam("ids", type_=sa.ARRAY(sa.Integer))))
_OLDEST_WRITER = sa.text("""
    SELECT least(statement_timestamp(), min(xact_start)) FROM pg_stat_activity
    WHERE datname = current_database() AND backend_xid IS NOT NULL
""")


@dataclass(frozen=True)
class FitFilter:
    """With `latest`, only the last fit of each model and subject."""

    models: Sequence[str] | None = None
    subjects: Sequence[str] | None = None
    job_ids: Sequence[int] | None = None
    as_of: datetime | None = None
    latest: bool = False
    updated_after: datetime | None = None


def begin(connection: sa.Connection, **fields: Any) -> int:
    return int(connection.execute(_BEGIN, fields).scalar_one())


def add_skipped(connection: sa.Connection, subjects: Sequence[str], **fields: Any) -> None:
    """Finished fits that had no answer and no earlier estimates to withdraw."""
    connection.execute(_ADD, [{"subject": s, "status": "skipped", **fields} for s in subjects])


def finish(connection: sa.Connection, fit_id: int, **fields: Any) -> None:
    """The last step before the commit: it stamps when the estimates became known."""
    for name in fields.keys() & {"parameters", "diagnostics"}:
        fields[name] = to_json_value(fields[name])
    connection.execute(_FINISH, {"fit": fit_id, **fields})


def get(connection: sa.Connection, fit_id: int) -> sa.RowMapping:
    row = connection.execute(_FITS.where(fits.c.id == fit_id)).mappings().first()
    if row is None:
        raise NotFoundError(f"There is no fit {fit_id}.")
    return row


def listing(
    connection: sa.Connection, which: FitFilter, before: int | None = None, limit: int | None = None
) -> list[sa.RowMapping]:
    """Newest first."""
    query = _FITS.where(fits.c.id.in_(_ids(which))).order_by(fits.c.id.desc()).limit(limit)
    query = query if before is None else query.where(fits.c.id < before)
    return list(connection.execute(query).mappings())


def outcomes(connection: sa.Connection, which: FitFilter) -> Sequence[sa.Row[Any]]:
    """The same fits without their bulky parameters and diagnostics, oldest first."""
    columns = fits.c["model", "subject", "status", "reason", "model_version", "rows_written"]
    query = sa.select(*columns).where(fits.c.id.in_(_ids(which)))
    return connection.execute(query.order_by(fits.c.id)).all()


def last_outcomes(
    connection: sa.Connection, model: str, subjects: Sequence[str]
) -> dict[str, sa.Row[*tuple[Any, ...]]]:
    """By subject. One index probe each keeps this flat as years of daily fits pile up."""
    each = each_text(subjects, "each")
    last = (
        sa.select(*fits.c["subject", "status", "reason", "model_version", "calibration_id"])
        .where(fits.c.model == model, fits.c.subject == each.c.value)
        .order_by(fits.c.id.desc())
        .limit(1)
        .lateral()
    )
    rows = connection.execute(sa.select(last).select_from(each.join(last, sa.true())))
    return {row.subject: row for row in rows}


def provenance(connection: sa.Connection, fit_ids: Sequence[int]) -> Sequence[sa.RowMapping]:
    """When each fit ran and when its parameters were calibrated."""
    return connection.execute(_PROVENANCE, {"ids": list(fit_ids)}).mappings().all()


def last_completed(
    connection: sa.Connection, model: str, subject: str, as_of: datetime | None = None
) -> sa.RowMapping | None:
    """The latest fit that did not crash: its estimates and parameters are the ones that stand."""
    query = _LAST_COMPLETED if as_of is None else _LAST_COMPLETED.where(fits.c.known_at <= as_of)
    return connection.execute(query, {"model": model, "subject": subject}).mappings().first()


def settled_until(connection: sa.Connection) -> datetime | None:
    """The last fit's time up to which no further one can appear.

    A fit is stamped a moment before it commits, so the latest visible stamp may be later than that
    of one still committing. None is stamped before its transaction began.
    """
    oldest_open = connection.scalar(_OLDEST_WRITER)
    last = sa.select(sa.func.max(fits.c.known_at)).where(fits.c.known_at < oldest_open)
    return connection.scalar(last)


def _ids(which: FitFilter) -> sa.Select[Any]:
    log = fits.alias("log")
    query = sa.select(log.c.id)
    if which.latest:
        query = sa.select(sa.func.max(log.c.id)).group_by(log.c.model, log.c.subject)
    if which.models is not None:
        query = query.where(log.c.model.in_(which.models))
    if which.subjects is not None:
        query = query.where(log.c.subject.in_(which.subjects))
    if which.job_ids is not None:
        query = query.where(log.c.job_id.in_(which.job_ids))
    if which.updated_after is not None:
        query = query.where(log.c.known_at > which.updated_after)
    return query if which.as_of is None else query.where(log.c.known_at <= which.as_of)
