"""Market words: tenors, tiers, currencies and restructuring clauses. None means not understood."""

import re

from bankrisk.ingest.tables.headers import header_key

_TENOR = re.compile(r"(\d{1,4}(?:[.,]\d{1,6})?)[ -]?([a-z]*)", re.ASCII)
_YEARS_PER_UNIT = {
    **dict.fromkeys(["y", "yr", "yrs", "year", "years"], 1.0),
    **dict.fromkeys(["m", "mo", "mos", "mth", "mths", "month", "months"], 1 / 12),
    **dict.fromkeys(["w", "wk", "week", "weeks"], 7 / 365),
    **dict.fromkeys(["d", "day", "days"], 1 / 365),
}
_LONGEST_YEARS = 100
_TIERS = {
    **dict.fromkeys(["senior", "snr", "sr", "sen", "snrfor", "seniorunsecured"], "senior"),
    **dict.fromkeys(["subordinated", "subordinate", "sub", "sublt2", "lt2"], "subordinated"),
}


def tenor_years(text: str) -> float | None:
    """6M, 5Y, "3 Mo", "10 years". A bare number has no unit and is not a tenor."""
    text = {"on": "1d", "o/n": "1d", "overnight": "1d"}.get(text.lower(), text)
    match = _TENOR.fullmatch(text.lower().removesuffix("."))
    if match is None or match[2] not in _YEARS_PER_UNIT:
        return None
    years = round(float(match[1].replace(",", ".")) * _YEARS_PER_UNIT[match[2]], 9)
    return years if 0 < years <= _LONGEST_YEARS else None


def cds_tenor_months(text: str) -> int | None:
    """Standard contracts mature on quarterly dates, so a tenor is a whole number of quarters."""
    years = tenor_years(text)
    return round(years * 12) if years and (years * 4).is_integer() else None


def tier(text: str) -> str | None:
    return _TIERS.get(header_key(text))


def currency(text: str) -> str | None:
    return text.upper() if re.fullmatch("[A-Za-z]{3}", text) else None


def doc_clause(text: str) -> str | None:
    return text.upper() if re.fullmatch("(?i)(CR|MR|MM|XR)(14)?", text) else None
