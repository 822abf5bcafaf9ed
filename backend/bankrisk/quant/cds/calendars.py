"""The business days of standard CDS contracts: weekdays, less Tokyo's holidays for yen."""

from functools import cache
from typing import Literal

import numpy as np

Calendar = Literal["weekends", "tokyo"]
# The years for which Japan's holidays, the equinoxes among them, are tabulated.
_TOKYO_YEARS = range(1949, 2100)


def calendar_of(currency: str) -> Calendar:
    return "tokyo" if currency == "JPY" else "weekends"


@cache
def business_days(calendar: Calendar) -> np.busdaycalendar:
    if calendar == "weekends":
        return np.busdaycalendar()
    import holidays

    closed = holidays.country_holidays("JP", years=_TOKYO_YEARS, categories=("public", "bank"))
    return np.busdaycalendar(holidays=sorted(closed))
