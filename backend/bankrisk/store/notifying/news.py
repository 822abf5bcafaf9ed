"""What tells a new alert from a replayed one, and the record of those that were new."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta

import sqlalchemy as sa

from bankrisk.store.inputs import imports
from bankrisk.store.tables.inputs import imports as import_log
from bankrisk.store.tables.notifying import alert_news
from bankrisk.store.tables.results import fits
from bankrisk.store.tables.warning import alert_rules, alerts

_MODEL = "alerts"
_SERIES_KEYS = ("institution", "series", "tier", "tenor_months")
# How far back a series' previous value is looked for. Accounts are the slowest to arrive.
_LONGEST_SILENCE = {"observations": timedelta(550)}
_LONGEST_SILENCE_OF_QUOTES = timedelta(45)
_ALERTS = (
    sa.select(alerts, sa.func.coalesce(alert_rules.c.name, alerts.c.rule).label("rule_name"))
    .outerjoin(alert_rules, alert_rules.c.id == alerts.c.rule)
    .where(alerts.c.withdrawn_at.is_(None))
    .order_by(alerts.c.fired, alerts.c.id)
)


def clock_and_last_import(connection: sa.Connection) -> tuple[datetime, int]:
    last = sa.func.coalesce(sa.func.max(import_log.c.id), 0)
    now, import_id = connection.execute(sa.select(sa.func.clock_timestamp(), last)).one()
    return now, import_id


def unannounced(
    connection: sa.Connection, raised_after: datetime, fired_from: date
) -> Sequence[sa.RowMapping]:
    """Each with `last_looked_at`: when its group's alerts were fitted before, if ever."""
    earlier = sa.select(sa.func.max(fits.c.known_at)).where(
        fits.c.model == _MODEL,
        fits.c.subject == alerts.c.peer_group,
        fits.c.status != "failed",
        fits.c.known_at < alerts.c.raised_at,
    )
    query = _ALERTS.add_columns(earlier.scalar_subquery().label("last_looked_at")).where(
        alerts.c.raised_at > raised_after,
        alerts.c.fired >= fired_from,
        alerts.c.id.not_in(sa.select(alert_news.c.alert_id)),
    )
    return connection.execute(query).mappings().all()


def days_appended(
    connection: sa.Connection, after_import: int, first: date, last: date
) -> Iterator[tuple[str, str, list[date]]]:
    """An institution, a series or table of its, and the days that later files added to its end.

    A correction, a filled gap and a series' first import add none.
    """
    for table in imports.input_tables().values():
        if "institution" not in table.c:
            continue
        is_earlier = table.c.import_id <= after_import
        is_later = ~is_earlier & table.c.import_id.in_(imports.standing_files())
        end = sa.func.max(table.c.date).filter(is_earlier)
        days = sa.func.array_agg(table.c.date.distinct()).filter(is_later)
        silence = _LONGEST_SILENCE.get(table.name, _LONGEST_SILENCE_OF_QUOTES)
        query = (
            sa.select(table.c.institution, table.c.get("series", sa.literal(table.name)), end, days)
            .where(table.c.date.between(first - silence, last))
            .group_by(*(table.c[key] for key in _SERIES_KEYS if key in table.c))
            .having(sa.func.max(table.c.date) > end)
        )
        for institution, series, ended, later_days in connection.execute(query):
            if added := [day for day in later_days or () if day > ended]:
                yield institution, series, added


def record(connection: sa.Connection, alert_ids: Sequence[int]) -> None:
    if alert_ids:
        connection.execute(alert_news.insert(), [{"alert_id": each} for each in alert_ids])


def recorded(connection: sa.Connection) -> Sequence[sa.RowMapping]:
    """Those that still stand, each with its `noticed_at`."""
    query = _ALERTS.add_columns(alert_news.c.noticed_at)
    query = query.join(alert_news, alert_news.c.alert_id == alerts.c.id)
    return connection.execute(query).mappings().all()


def tidy(connection: sa.Connection, kept_for: timedelta) -> None:
    connection.execute(
        alert_news.delete().where(alert_news.c.noticed_at < sa.func.now() - kept_for)
    )


def any_raised_after(connection: sa.Connection, moment: datetime) -> bool:
    return bool(connection.scalar(sa.select(sa.exists().where(alerts.c.raised_at > moment))))
