"""Alerts and their acknowledgements. (rule, subject, fired) names an episode across refits."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk.errors import NotFoundError
from bankrisk.store.tables.warning import acknowledgements, alert_rules, alerts

_EPISODE = ("rule", "subject", "fired")
_RESTATED = ("cleared", "score", "message", "about")
_ALERTS = sa.select(
    alerts,
    sa.func.coalesce(alert_rules.c.name, alerts.c.rule).label("rule_name"),
    *acknowledgements.c["acknowledged_at", "acknowledged_by", "note"],
).select_from(
    alerts.outerjoin(alert_rules, alert_rules.c.id == alerts.c.rule).outerjoin(
        acknowledgements, sa.and_(*(alerts.c[key] == acknowledgements.c[key] for key in _EPISODE))
    )
)


@dataclass(frozen=True)
class Episode:
    rule: str
    subject: str
    fired: date
    cleared: date | None
    score: float
    message: str
    about: str


@dataclass(frozen=True)
class AlertFilter:
    """With `end`, an alert is open if it had not cleared by that day."""

    group: str
    subjects: Sequence[str] | None = None
    end: date | None = None
    open: bool | None = None
    acknowledged: bool | None = None
    withdrawn: bool = False
    about: Sequence[str] = ()


def restate(connection: sa.Connection, group: str, episodes: Sequence[Episode]) -> None:
    """Make these the group's alerts. Each keeps its id; the others are withdrawn."""
    query = sa.select(alerts.c.id, *alerts.c[*_EPISODE, *_RESTATED]).where(
        alerts.c.peer_group == group, alerts.c.withdrawn_at.is_(None)
    )
    stored = {Episode(*row[1:]): row.id for row in connection.execute(query)}
    if gone := [stored[episode] for episode in stored.keys() - set(episodes)]:
        listed = sa.any_(sa.literal(gone, sa.ARRAY(sa.Integer)))
        connection.execute(
            alerts.update().where(alerts.c.id == listed).values(withdrawn_at=sa.func.now())
        )
    if fresh := [asdict(e) | {"peer_group": group} for e in episodes if e not in stored]:
        row = insert(alerts)
        restated = {n: row.excluded[n] for n in (*_RESTATED, "withdrawn_at")}
        key = ["peer_group", *_EPISODE]
        connection.execute(row.on_conflict_do_update(index_elements=key, set_=restated), fresh)


def page(
    connection: sa.Connection, which: AlertFilter, after: int | None, limit: int
) -> Sequence[sa.RowMapping]:
    """The latest to fire first, continuing after the alert with the id `after`."""
    query = _matching(which).order_by(alerts.c.fired.desc(), alerts.c.id.desc()).limit(limit)
    if after is not None:
        position = (get(connection, after)["fired"], after)
        query = query.where(sa.tuple_(alerts.c.fired, alerts.c.id) < position)
    return connection.execute(query).mappings().all()


def count(connection: sa.Connection, which: AlertFilter) -> int:
    query = sa.select(sa.func.count()).select_from(_matching(which).subquery())
    return connection.scalar(query) or 0


def count_by_subject(connection: sa.Connection, which: AlertFilter) -> dict[str, int]:
    """Those with the latest alert first."""
    found = _matching(which).subquery()
    query = sa.select(found.c.subject, sa.func.count()).group_by(found.c.subject)
    latest_first = query.order_by(sa.func.max(found.c.fired).desc(), found.c.subject)
    return dict(connection.execute(latest_first).all())


def get(connection: sa.Connection, alert_id: int) -> sa.RowMapping:
    row = connection.execute(_ALERTS.where(alerts.c.id == alert_id)).mappings().first()
    if row is None:
        raise NotFoundError(f"There is no alert {alert_id}.")
    return row


def acknowledge(connection: sa.Connection, alert_id: int, note: str, by: str | None) -> None:
    """Doing so again changes the note, and keeps who was first and when."""
    fields = _episode_of(connection, alert_id) | {"note": note, "acknowledged_by": by}
    row = insert(acknowledgements).values(fields)
    connection.execute(row.on_conflict_do_update(index_elements=_EPISODE, set_={"note": note}))


def unacknowledge(connection: sa.Connection, alert_id: int) -> None:
    connection.execute(acknowledgements.delete().filter_by(**_episode_of(connection, alert_id)))


def _episode_of(connection: sa.Connection, alert_id: int) -> dict[str, Any]:
    alert = get(connection, alert_id)
    return {key: alert[key] for key in _EPISODE}


def _matching(which: AlertFilter) -> sa.Select[Any]:
    end = which.end or date.max
    query = _ALERTS.where(alerts.c.peer_group == which.group, alerts.c.fired <= end)
    for wanted, condition in (
        (which.withdrawn, alerts.c.withdrawn_at.is_not(None)),
        (which.open, sa.or_(alerts.c.cleared.is_(None), alerts.c.cleared > end)),
        (which.acknowledged, acknowledgements.c.acknowledged_at.is_not(None)),
    ):
        if wanted is not None:
            query = query.where(condition if wanted else ~condition)
    if which.about:
        query = query.where(alerts.c.about.in_(which.about))
    return query if which.subjects is None else query.where(alerts.c.subject.in_(which.subjects))
