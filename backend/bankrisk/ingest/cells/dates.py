"""Dates as people and vendors spell them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from itertools import filterfalse

import numpy as np

from bankrisk.names import name_key

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
)
# In French "jui" begins both June and July.
_MONTHS = {"mrz": 3} | {
    spelling: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), start=1)
    for spelling in {name, name[:3], name[:4]} - {"jui"}
}
_TIME_OR_WEEKDAY = re.compile(
    r"(?:T|,? )\s*\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([AP]M)?\s*([A-Z]{1,4}|[+-]\d\d(:?\d\d)?)?$"
    r"|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +",
    re.I,
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY, _NAME = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[A-Za-zÀ-ÿ]{3,})"
_UNAMBIGUOUS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?:\.0)?",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY}",
        rf"{_DAY}\.?[-/ ]?{_NAME}\.?,?[-/ ]?{_YEAR}",
        rf"{_NAME}\.?[-/ ]{_DAY},?[-/ ]{_YEAR}",
    )
]
_EITHER_ORDER = re.compile(rf"(?P<one>\d\d?)(?P<mark>[-/.])(?P<two>\d\d?)[-/.]{_YEAR}", re.ASCII)
_ISO = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_EXCEL_SERIAL = re.compile(r"[1-6]\d{4}(\.\d+)?", re.ASCII)
_EXCEL_EPOCH = date(1899, 12, 30)
# pandas writes a date to JSON as milliseconds since 1970.
_MILLISECONDS, _MILLISECONDS_A_DAY = re.compile(r"[1-9]\d{6,7}00000", re.ASCII), 86_400_000
_SECONDS = re.compile(r"1\d{9}", re.ASCII)
_PERIODS = [
    re.compile(pattern, re.ASCII | re.I)
    for pattern in (
        r"(?P<year>\d{4})[-/ ]?[QT](?P<quarter>[1-4])",
        r"C?[QT](?P<quarter>[1-4])[-/ ]?(?P<year>\d{4})",
        r"(?P<year>\d{4})(?:-|-?M)?(?P<month>\d\d)",
        rf"{_NAME}\.?[- ](?P<year>\d{{4}})",
    )
]
_LATE_HOUR = re.compile(
    r"[T ](?P<hour>1[1-9]|2[0-3]):[03]0(?::00(?:\.0+)?)? ?"
    r"(?:(?P<utc>Z|UTC|GMT|\+00:?00)|[+-]\d\d:?\d\d)?$"
)
_FRIDAY, _SATURDAY, _SUNDAY = 4, 5, 6
EARLIEST_YEAR = 1900


class AmbiguousDateError(ValueError):
    """Carries a date that can be read in two ways, and the orders that it could have."""

    def __init__(self, text: str, orders: str = "dmy or mdy") -> None:
        super().__init__(text)
        self.orders = orders


def today() -> date:
    return datetime.now(UTC).date()


def infer_order(texts: Iterable[str], usual: str | None = None) -> str | None:
    """Whether a column is "dmy" or "mdy", from the dates in it that can be only one.

    None where no date depends on it.
    """
    matches = _either_order(texts)
    day_first = sum(int(m["one"]) > 12 for m in matches)
    month_first = sum(int(m["two"]) > 12 for m in matches)
    if day_first and not month_first and _fits_year_first([m.string for m in matches]):
        raise AmbiguousDateError(matches[0].string, "dmy or ymd")
    if bool(day_first) != bool(month_first):
        return "dmy" if day_first else "mdy"
    if matches and usual and not day_first:
        return usual
    # No country writes the month first with full stops.
    doubtful = [m for m in matches if m["mark"] != "." and int(m["one"]) != int(m["two"])]
    if doubtful:
        raise AmbiguousDateError(doubtful[0].string)
    return "dmy" if any(int(m["one"]) != int(m["two"]) for m in matches) else None


def half_converted(texts: list[str]) -> bool:
    """Whether a spreadsheet of another country has had the column.

    It turns the days up to the 12th into dates, with day and month swapped, and leaves the rest.
    """
    left = _either_order(texts)
    if not left or any(max(int(m["one"]), int(m["two"])) <= 12 for m in left):
        return False
    converted = [day for text in texts if _ISO.match(text) and (day := parse_date(text, "dmy"))]
    return any(d.day != d.month for d in converted) and all(d.day <= 12 for d in converted)


def parse_dates(texts: list[str], order: str, years_ahead: int = 1) -> np.ndarray:
    """As datetime64, with NaT for anything that is not a date."""
    if all(_ISO.fullmatch(text) and "1900" <= text < "2200" for text in texts):
        try:
            return np.array(texts, "datetime64[D]")
        except ValueError:
            pass
    return np.array([parse_date(text, order, years_ahead) for text in texts], "datetime64[D]")


def parse_date(text: str, order: str, years_ahead: int = 1) -> date | None:
    """None for anything that is not a date. A time of day and a weekday are dropped.

    A two-digit year is the latest that is at most `years_ahead` from now.
    """
    text = _TIME_OR_WEEKDAY.sub("", text)
    if _EXCEL_SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(days=int(float(text)))
    if _MILLISECONDS.fullmatch(text) and int(text) % _MILLISECONDS_A_DAY == 0:
        return date(1970, 1, 1) + timedelta(milliseconds=int(text))
    if _SECONDS.fullmatch(text):
        return date(1970, 1, 1) + timedelta(seconds=int(text))
    if match := _EITHER_ORDER.fullmatch(text):
        fields = dict(zip(order, match.group("one", "two", "year"), strict=True))
        return _build(fields["y"].zfill(2), fields["m"], fields["d"], years_ahead)
    for pattern in _UNAMBIGUOUS:
        if match := pattern.fullmatch(text):
            return _build(match["year"], match["month"], match["day"], years_ahead)
    return None


def period_end(text: str) -> date | None:
    """The last day of a period such as FY2023, 2023Q4, "Q4 2023", 2023-12 or "Dec 2023"."""
    if year := re.fullmatch(r"(?:FY ?)?((?:19|20)[0-9]{2})", text):
        return date(int(year[1]), 12, 31)
    for pattern in _PERIODS:
        if match := pattern.fullmatch(text):
            quarter = match.groupdict().get("quarter")
            first = _build(
                match["year"], str(3 * int(quarter)) if quarter else match["month"], "1", 0
            )
            return first and (first + timedelta(days=31)).replace(day=1) - timedelta(days=1)
    return None


def moved_midnights(texts: list[str], days: np.ndarray) -> tuple[np.ndarray, bool]:
    """Which stamps are the next day's midnight further east, and whether that is left in doubt.

    Frankfurt's Monday, written in UTC, is Sunday 23:00. Such an hour has Sundays and no Fridays.
    """
    moved, doubtful = np.zeros(len(texts), bool), False
    if not any(":" in text for text in texts):
        return moved, doubtful
    stamps = [_LATE_HOUR.search(text) for text in texts]
    hours = np.array([int(stamp["hour"]) if stamp else 0 for stamp in stamps]) * ~np.isnat(days)
    weekdays = (days.astype(int) + 3) % 7
    for hour in set(hours.tolist()) - {0}:
        if np.isin(weekdays[hours == hour], (_FRIDAY, _SATURDAY)).any():
            continue
        # Summer time moves the hour by one.
        if (weekdays[np.abs(hours - hour) <= 1] == _SUNDAY).any():
            moved |= hours == hour
        elif hour >= 22 and any(stamp and stamp["utc"] for stamp in stamps):
            doubtful = True
    return moved, doubtful


def _either_order(texts: Iterable[str]) -> list[re.Match[str]]:
    bare = (_TIME_OR_WEEKDAY.sub("", text) for text in filterfalse(_ISO.match, texts))
    return [match for text in bare if (match := _EITHER_ORDER.fullmatch(text))]


def _fits_year_first(texts: list[str]) -> bool:
    """24/01/15, 24/01/16 are two days of 2024 sooner than the same day of two years."""
    year_first, day_first = (parse_dates(texts, order) for order in ("ymd", "dmy"))
    if np.isnat(year_first).any() or year_first.min() < np.datetime64("2000"):
        return False
    return bool(np.isnat(day_first).any() or 2 * np.ptp(year_first) < np.ptp(day_first))


def _build(year_text: str, month: str, day: str, years_ahead: int) -> date | None:
    year = int(year_text)
    if len(year_text) == 2:
        year += 2000 if 2000 + year <= today().year + years_ahead else 1900
    try:
        built = date(year, int(month) if month.isdigit() else _MONTHS[name_key(month)], int(day))
    except (KeyError, ValueError):
        return None
    return built if EARLIEST_YEAR <= year < 2200 else None
