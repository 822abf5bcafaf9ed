"""The last fit of each model and subject, by index probes alone.

Every day adds a fit for each, so anything that went through them all would slow down by the year.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from bankrisk.store.postgres.bulk import each_text
from bankrisk.store.tables.results import fits

_log = fits.alias("log")


def latest_ids(
    models: Sequence[str] | None, subjects: Sequence[str] | None, as_of: datetime | None
) -> sa.Select[Any]:
    """None stands for all that have a fit. A pair without one gives a null."""
    model = _every_model() if models is None else each_text(models, "model").c.value
    if subjects is None:
        pairs = _with_every_subject(model)
    else:
        subject = each_text(subjects, "subject").c.value
        both = sa.select(model.label("model"), subject.label("subject"))
        pairs = both.join_from(model.table, subject.table, sa.true()).subquery()
    last = (
        sa.select(_log.c.id)
        .where(_log.c.model == pairs.c.model, _log.c.subject == pairs.c.subject)
        .where(sa.true() if as_of is None else _log.c.known_at <= as_of)
        .order_by(_log.c.id.desc())
        .limit(1)
    )
    return sa.select(last.scalar_subquery()).select_from(pairs)


def _every_model() -> sa.ColumnElement[str]:
    found = sa.select(_least(_log.c.model)).cte("models", recursive=True)
    following = sa.select(_least(_log.c.model, _log.c.model > found.c.model))
    return found.union_all(following.where(found.c.model.is_not(None))).c.model


def _with_every_subject(model: sa.ColumnElement[str]) -> sa.FromClause:
    first = sa.select(model.label("model"), _least(_log.c.subject, _log.c.model == model))
    found = first.cte("pairs", recursive=True)
    beyond = (_log.c.model == found.c.model, _log.c.subject > found.c.subject)
    following = sa.select(found.c.model, _least(_log.c.subject, *beyond))
    return found.union_all(following.where(found.c.subject.is_not(None)))


def _least(column: sa.ColumnElement[str], *where: sa.ColumnElement[bool]) -> sa.Label[str]:
    return sa.select(sa.func.min(column)).where(*where).scalar_subquery().label(column.name)
