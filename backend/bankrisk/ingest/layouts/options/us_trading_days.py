"""Which session of the US option exchanges a fetch shows."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from pandas.tseries import holiday

_OPENING = time(9, 30)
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
    closed = [found.date() for rule in _HOLIDAYS for found in rule.dates(day - timedelta(7), day)]
    while day.weekday() >= _SATURDAY or day in closed:
        day -= timedelta(days=1)
    return day
