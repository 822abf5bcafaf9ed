"""The record of fits: what ran, with which settings and parameters, and what came of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

import sqlalchemy as sa

from bankrisk.errors import NotFoundError
from bankrisk.store.postgres.bulk import each_text
from bankrisk.store.postgres.json_values import to_json_value
from bankrisk.store.results.latest_fits import latest_ids
from bankrisk.store.tables.results import fits

# The subject of the one fit that stands for every institution without the data a model needs.
WITHOUT_DATA = "*"

_calibrations = fits.alias("calibrations")
# A daily update stores no parameters of its own: it shows those of the calibration that it used.
_FITS = sa.select(
    *(column for column in fits.c if column.name != "parameters"),
    sa.func.coalesce(_calibrations.c.parameters, fits.c.parameters).label("parameters"),
    sa.func.coalesce(_calibrations.c.diagnostics, sa.cast({}, fits.c.diagnostics.type)).label(
        "calibration_diagnostics"
    ),
    _calibrations.c.known_at.label("calibrated_at"),
    # A calibration has also looked at the later days that it left out.
    sa.func.greatest(fits.c.calibrated_through, _calibrations.c.last_date).label("sample_end"),
).outerjoin_from(fits, _calibrations, fits.c.calibration_id == _calibrations.c.id)
# These run once or more for every fit, where building a statement would cost more than running it.
_BEGIN = (
    fits.insert().values(known_at=sa.func.now()).returning(fits.c.id, sort_by_parameter_order=True)
)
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
_each = each_text(sa.bindparam("subjects", type_=sa.ARRAY(sa.Text)), "each")
_log = fits.alias("log")
_LAST_COMPLETED_ID = (
    sa.select(_log.c.id)
    .filter_by(model=sa.bindparam("model"), subject=_each.c.value)
    .where(_log.c.status != "failed")
    .order_by(_log.c.id.desc())
    .limit(1)
    .correlate(_each)
    .scalar_subquery()
)
_LAST_COMPLETED_OF_EACH = _FITS.where(
    fits.c.id.in_(sa.select(_LAST_COMPLETED_ID).select_from(_each))
)
_PROVENANCE = _FITS.with_only_columns(
    *_FITS.selected_columns["id", "model", "known_at", "calibrated_at", "calibrated_through"]
).where(fits.c.id == sa.any_(sa.bindparam("ids", type_=sa.ARRAY(sa.Integer))))
_CHANGES_AFTER = sa.text("""
    SELECT seen.subject, later.*
    FROM unnest(CAST(:subjects AS text[]), CAST(:ids AS integer[])) seen (subject, id), LATERAL (
        SELECT max(id) AS last_id, min(first_date) AS first_date, max(last_date) AS last_date
        FROM fits
        WHERE model = :model AND subject = seen.subject AND id > seen.id AND rows_written > 0
    ) later
    WHERE last_id IS NOT NULL
""")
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


@dataclass
class Ending:
    """What is known of a fit only once its rows are written."""

    fit: int
    parameters: Mapping[str, Any] = field(default_factory=dict)
    diagnostics: Mapping[str, Any] = field(default_factory=dict)
    calibration_id: int | None = None
    calibrated_through: date | None = None
    rows_written: int = 0
    first_date: date | None = None
    last_date: date | None = None


def begin(connection: sa.Connection, records: Sequence[Mapping[str, Any]]) -> Sequence[int]:
    """The new fits' ids, in the same order."""
    return connection.scalars(_BEGIN, records).all()


def discard(connection: sa.Connection, fit_ids: Sequence[int]) -> None:
    """Fits begun in this transaction that turned out to have nothing to say."""
    if fit_ids:
        connection.execute(fits.delete().where(fits.c.id.in_(fit_ids)))


def add_failed(connection: sa.Connection, subject: str, **fields: Any) -> None:
    connection.execute(_ADD, {"subject": subject, "status": "failed", **fields})


def finish(connection: sa.Connection, endings: Sequence[Ending]) -> None:
    """The last step before the commit: it stamps when the estimates became known."""
    rows = [
        vars(ending)
        | {name: to_json_value(getattr(ending, name)) for name in ("parameters", "diagnostics")}
        for ending in endings
    ]
    if rows:
        connection.execute(_FINISH, rows)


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


def outcomes(connection: sa.Connection, which: FitFilter) -> Sequence[sa.Row[*tuple[Any, ...]]]:
    """The same fits without their bulky parameters and diagnostics, oldest first."""
    columns = fits.c["model", "subject", "status", "reason", "model_version", "rows_written"]
    calibrated = (fits.c.calibration_id == fits.c.id).label("calibrated")
    query = sa.select(*columns, *fits.c["first_date", "last_date"], calibrated)
    query = query.where(fits.c.id.in_(_ids(which)))
    return connection.execute(query.order_by(fits.c.id)).all()


def last_outcomes(
    connection: sa.Connection, model: str, subjects: Sequence[str]
) -> dict[str, sa.Row[*tuple[Any, ...]]]:
    """By subject. One index probe each keeps this flat as years of daily fits pile up."""
    each = each_text(subjects, "each")
    last = (
        sa.select(*fits.c["subject", "status", "reason", "model_version", "calibration_id"])
        .add_columns(fits.c.known_at)
        .where(fits.c.model == model, fits.c.subject == each.c.value)
        .order_by(fits.c.id.desc())
        .limit(1)
        .lateral()
    )
    rows = connection.execute(sa.select(last).select_from(each.join(last, sa.true())))
    return {row.subject: row for row in rows}


def with_estimates(connection: sa.Connection, model: str) -> set[str]:
    """The subjects for which the last fit of the model did not lack data."""
    last = sa.select(fits.c.subject).where(fits.c.id.in_(latest_ids([model], None, None)))
    return set(connection.scalars(last.where(fits.c.status != "skipped")))


def calibrated_since(connection: sa.Connection, model: str, day: date) -> Sequence[str]:
    """The subjects whose standing parameters rest on data of that day or later."""
    last = sa.select(fits.c.subject).where(fits.c.id.in_(latest_ids([model], None, None)))
    unknown = fits.c.status == "failed"
    return connection.scalars(last.where((fits.c.calibrated_through >= day) | unknown)).all()


def changes_after(
    connection: sa.Connection, model: str, fit_ids: Mapping[str, int]
) -> Sequence[sa.Row[*tuple[Any, ...]]]:
    """(subject, last_id, first_date, last_date) of what was written after each subject's fit id.

    One subject's fits take turns, so none can still appear with an id below a visible one.
    """
    which = {"model": model, "subjects": list(fit_ids), "ids": list(fit_ids.values())}
    return connection.execute(_CHANGES_AFTER, which).all()


def provenance(connection: sa.Connection, fit_ids: Sequence[int]) -> Sequence[sa.RowMapping]:
    """When each fit ran and when its parameters were calibrated."""
    return connection.execute(_PROVENANCE, {"ids": list(fit_ids)}).mappings().all()


def last_completed(
    connection: sa.Connection, model: str, subject: str, as_of: datetime | None = None
) -> sa.RowMapping | None:
    """The latest fit that did not crash: its estimates and parameters are the ones that stand."""
    query = _LAST_COMPLETED if as_of is None else _LAST_COMPLETED.where(fits.c.known_at <= as_of)
    return connection.execute(query, {"model": model, "subject": subject}).mappings().first()


def last_completed_of_each(
    connection: sa.Connection, model: str, subjects: Sequence[str]
) -> dict[str, sa.RowMapping]:
    which = {"model": model, "subjects": list(subjects)}
    rows = connection.execute(_LAST_COMPLETED_OF_EACH, which).mappings()
    return {row["subject"]: row for row in rows}


def settled_until(connection: sa.Connection) -> datetime | None:
    """The last fit's time up to which no further one can appear.

    A fit is stamped a moment before it commits, so the latest visible stamp may be later than that
    of one still committing. None is stamped before its transaction began.
    """
    oldest_open = connection.scalar(_OLDEST_WRITER)
    last = sa.select(sa.func.max(fits.c.known_at)).where(fits.c.known_at < oldest_open)
    return connection.scalar(last)


def _ids(which: FitFilter) -> sa.Select[Any]:
    if which.latest and which.job_ids is None and which.updated_after is None:
        return latest_ids(which.models, which.subjects, which.as_of)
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
