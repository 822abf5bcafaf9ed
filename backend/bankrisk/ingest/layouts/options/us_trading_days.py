"""Which session of the US option exchanges a fetch shows."""

import re
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from pandas.tseries import holiday

# Seconds since 1970, or their thousandths, millionths or billionths.
EPOCH = r"[12]\d{9}(?:\d{3}){0,3}"
_OPENING, _DAWN, _NOON = time(9, 30), time(6), time(12)
_SATURDAY = 5
_HOLIDAYS = (
    holiday.Holiday("New Year", month=1, day=1, observance=holiday.sunday_to_monday),
    holiday.USMartinLutherKingJr,
    holiday.USPresidentsDay,
    holiday.GoodFriday,
    holiday.USMemorialDay,
    holiday.Holiday(
        "Juneteenth", month=6, day=19, start_date="2022", observance=holiday.nearest_workday
    ),
    holiday.Holiday("Independence", month=7, day=4, observance=holiday.nearest_workday),
    holiday.USLaborDay,
    holiday.USThanksgivingDay,
    holiday.Holiday("Christmas", month=12, day=25, observance=holiday.nearest_workday),
)


def in_new_york(moment: datetime) -> datetime:
    """A time without a zone is taken to be New York's."""
    zone = ZoneInfo("America/New_York")
    return moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)


def session_quoted(fetched: datetime) -> date:
    """The last trading day that had opened by then."""
    local = in_new_york(fetched)
    day = local.date() - timedelta(days=local.time() < _OPENING)
    return _last_trading_day(day)


@lru_cache(maxsize=4096)
def _last_trading_day(day: date) -> date:
    closed = [found.date() for rule in _HOLIDAYS for found in rule.dates(day - timedelta(7), day)]
    while day.weekday() >= _SATURDAY or day in closed:
        day -= timedelta(days=1)
    return day


def session_stamped(text: str) -> date | None:
    """The session that a time in ISO form or since 1970 belongs to. None for a bare date.

    One without a zone may be UTC or any of America's, so only the small hours are the day before.
    """
    try:
        is_epoch = re.fullmatch(EPOCH, text)
        moment = (
            datetime.fromtimestamp(int(text[:10]), UTC)
            if is_epoch
            else datetime.fromisoformat(text)
        )
        if time(0) in (moment.time(), in_new_york(moment).time()):
            return None
        if not moment.tzinfo and moment.time() >= _DAWN:
            moment = datetime.combine(moment.date(), _NOON)
        return session_quoted(moment)
    except (ValueError, OverflowError):
        return None
