"""Dates as people and vendors spell them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for spelling in (name, name[:3], name[:4])
}
_TIME = re.compile(
    r"[T ]\s*\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([AP]M)?\s*(Z|UTC|[+-]\d\d:?\d\d)?$", re.I
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_UNAMBIGUOUS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)\.?[-/ ]?(?P<month>[A-Za-z]+)\.?,?[-/ ]?{_YEAR}",
        rf"(?P<month>[A-Za-z]+)\.?[-/ ](?P<day>\d\d?),?[-/ ]{_YEAR}",
    )
]
_EITHER_ORDER = re.compile(rf"(?P<one>\d\d?)(?P<mark>[-/.])(?P<two>\d\d?)[-/.]{_YEAR}", re.ASCII)
_EXCEL_SERIAL = re.compile(r"[1-6]\d{4}(\.\d+)?", re.ASCII)
_EXCEL_EPOCH = date(1899, 12, 30)
EARLIEST_YEAR = 1900


class AmbiguousDateError(ValueError):
    """Carries a date that reads differently day-first and month-first."""


def today() -> date:
    return datetime.now(UTC).date()


def infer_order(texts: Iterable[str], usual: str | None = None) -> str:
    """Whether a column is "dmy" or "mdy", from the dates in it that can be only one."""
    matches = [m for text in texts if (m := _EITHER_ORDER.fullmatch(_TIME.sub("", text)))]
    day_first = sum(int(m["one"]) > 12 for m in matches)
    month_first = sum(int(m["two"]) > 12 for m in matches)
    if bool(day_first) != bool(month_first):
        return "dmy" if day_first else "mdy"
    if usual and not day_first:
        return usual
    # No country writes the month first with full stops.
    doubtful = [m for m in matches if m["mark"] != "." and int(m["one"]) != int(m["two"])]
    if doubtful:
        raise AmbiguousDateError(doubtful[0].string)
    return "dmy"


def parse_date(text: str, order: str) -> date | None:
    """None for anything that is not a date. A time of day is dropped."""
    text = _TIME.sub("", text)
    if _EXCEL_SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(days=int(float(text)))
    if match := _EITHER_ORDER.fullmatch(text):
        day, month = match.group("one", "two") if order == "dmy" else match.group("two", "one")
        return _build(match["year"], month, day)
    for pattern in _UNAMBIGUOUS:
        if match := pattern.fullmatch(text):
            return _build(*match.group("year", "month", "day"))
    return None


def _build(year_text: str, month: str, day: str) -> date | None:
    year = int(year_text)
    if len(year_text) == 2:
        year += 2000 if 2000 + year <= today().year + 1 else 1900
    try:
        built = date(year, int(month) if month.isdigit() else _MONTHS[month.lower()], int(day))
    except (KeyError, ValueError):
        return None
    return built if EARLIEST_YEAR <= year < 2200 else None
