"""Option symbols: the OCC's since February 2010, OPRA's before, and vendors' own."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

_OCC = re.compile(
    r"(?:O:|[.-])?(?P<root>[A-Z][A-Z0-9.]{0,5}) *"
    r"(?P<year>\d\d)(?P<month>\d\d)(?P<day>\d\d)(?P<right>[CP])(?P<strike>\d{8})",
    re.ASCII,
)
_OPRA = re.compile(r"\+?(?P<root>[A-Z]{1,3})[ .]?(?P<month>[A-X])[A-Z](?:\.X)?", re.ASCII)
_CBOE = re.compile(
    r"(?:.*\()?(?P<root>[A-Z][A-Z.]{0,5}\d?)(?P<year>\d\d)(?P<day>\d\d)(?P<month>[A-X])"
    r"(?P<strike>\d+(?:\.\d+)?)(?:-\w)?\)?",
    re.ASCII,
)
_ROOT, _RIGHT = r"(?P<root>[A-Z][A-Z./]{0,5}\d?)", r"(?P<right>[CP])"
_YEAR, _MONTH, _DAY = r"(?:20)?(?P<year>\d\d)", r"(?P<month>\d\d)", r"(?P<day>\d\d)"
_US_DATE = rf"(?P<month>\d\d?)/(?P<day>\d\d?)/{_YEAR}"
# More digits would be a strike in thousandths that has lost its zeros.
_STRIKE = r"(?P<strike>\d{1,4}(?:\.\d+)?|\.\d+)"
_SPELT_OUT = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        # Bloomberg's JPM US 7/19/24 C200 Equity, and Schwab's JPM 07/19/2024 200.00 C
        rf"{_ROOT}(?: [A-Z]{{2}})? +{_US_DATE} +{_RIGHT}{_STRIKE}(?: +(?:EQUITY|INDEX))?",
        rf"{_ROOT} +{_US_DATE} +{_STRIKE} +{_RIGHT}",
        # Barchart's JPM|20240719|200.00C, with a W for a weekly
        rf"\$?{_ROOT}\|{_YEAR}{_MONTH}{_DAY}\|{_STRIKE}W?{_RIGHT}",
        # Brokers' .JPM240719C200, JPM 240719C200 and JPM_071924C200
        rf"[.-]?{_ROOT} *(?P<year>\d\d){_MONTH}{_DAY}{_RIGHT}{_STRIKE}",
        rf"{_ROOT}_{_MONTH}{_DAY}(?P<year>\d\d){_RIGHT}{_STRIKE}",
    )
]
_FRIDAY = 4


@dataclass(frozen=True)
class OccSymbol:
    """JPM   110107C00042000: root, expiry, right, and the strike in thousandths.

    Cboe's old downloads write the same as JPM1107A42, with OPRA's letter for month and right.
    """

    root: str
    expiry: date
    is_call: bool
    strike: float


@dataclass(frozen=True)
class OpraSymbol:
    """JPMRX: root, a letter for the month and right, and a letter for the strike.

    It has no year, and its last letter stood for many strikes, so a file has to give both. The
    root need not be the share's ticker: a share with many strikes had several.
    """

    root: str
    month: int
    is_call: bool

    def expiry(self, year: int) -> date:
        """The Saturday after the month's third Friday."""
        earliest = date(year, self.month, 15)
        return earliest + timedelta((_FRIDAY - earliest.weekday()) % 7 + 1)


def parse_symbol(text: str) -> OccSymbol | OpraSymbol | None:
    """None means not understood."""
    text = text.strip().upper()
    if match := _OCC.fullmatch(text):
        strike = int(match["strike"]) / 1000
        return _dated(match, int(match["month"]), match["right"] == "C", strike)
    if match := _CBOE.fullmatch(text):
        is_put, month = divmod(ord(match["month"]) - ord("A"), 12)
        return _dated(match, month + 1, not is_put, float(match["strike"]))
    for pattern in _SPELT_OUT:
        if match := pattern.fullmatch(text):
            return _dated(match, int(match["month"]), match["right"] == "C", float(match["strike"]))
    if match := _OPRA.fullmatch(text):
        is_put, month = divmod(ord(match["month"]) - ord("A"), 12)
        return OpraSymbol(match["root"], month + 1, not is_put)
    return None


def names_a_contract(text: str) -> bool:
    """Beyond doubt: an OPRA symbol could as well be a ticker."""
    return isinstance(parse_symbol(text), OccSymbol)


def _dated(match: re.Match[str], month: int, is_call: bool, strike: float) -> OccSymbol | None:
    try:
        expiry = date(2000 + int(match["year"]), month, int(match["day"]))
    except ValueError:
        return None
    return OccSymbol(match["root"], expiry, is_call, strike) if strike else None


def is_standard(root: str) -> bool:
    """The OCC adds a digit to the root of an adjusted contract (C1) or a mini (AAPL7)."""
    return root == ticker_of(root)


def ticker_of(root: str) -> str:
    return root.rstrip("0123456789")
