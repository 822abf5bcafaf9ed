"""Reading changes off the API's series."""

from bisect import bisect_right
from datetime import date, timedelta

from bankrisk_dashboard.common.client import Json

DAY, WEEK, MONTH, QUARTER = 1, 7, 30, 91
# A monthly feed still counts as current.
RECENT_DAYS = 35


def days_before(iso: str, days: int) -> str:
    return (date.fromisoformat(iso) - timedelta(days)).isoformat()


def change(series: Json | None, until: str, days: int) -> float | None:
    """The move over about so many days; None if the series has no value from about then."""
    if series is None:
        return None
    dates, values = series["dates"], series["values"]
    now, then = (bisect_right(dates, day) - 1 for day in (until, days_before(until, days)))
    if then < 0 or then == now or dates[then] < days_before(until, days + max(days // 2, 4)):
        return None
    return float(values[now] - values[then])


def share_below(series: Json, until: str) -> float:
    """The share of the history up to a day that lies below that day's value."""
    values = series["values"][: bisect_right(series["dates"], until)]
    return sum(value < values[-1] for value in values) / len(values)
