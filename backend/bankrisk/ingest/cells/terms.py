"""Market words: tenors, tiers, currencies and restructuring clauses. None means not understood."""

import re

from bankrisk.ingest.cells.vocabulary import CURRENCIES, header_key

YEARS = "y yr yrs year years jahr jahre jahren an ans año años ano anos anno anni"
MONTHS = "m mo mos mth mths month months monat monate monaten mois mes meses mese mesi"
WEEKS = "w wk week weeks"
_TENOR = re.compile(r"(?:([0-9]{1,2})y(?=[0-9]))?([0-9]{1,4}(?:[.,][0-9]{1,6})?)[\s-]*([a-zñ]*)")
_YEARS_PER_UNIT = {
    **dict.fromkeys([*YEARS.split(), "j"], 1.0),
    **dict.fromkeys(MONTHS.split(), 1 / 12),
    **dict.fromkeys(WEEKS.split(), 7 / 365),
    **dict.fromkeys(["d", "day", "days"], 1 / 365),
}
_LONGEST_YEARS = 100
_SENIOR = r"(?:senior|snr|sen|sr)"
# "Senior non-preferred" holds the word for another tier, so it is looked for first.
NON_PREFERRED = (
    rf"(?:{_SENIOR}[ ._-]*(?:unsecured[ _-]*)?\(?)?"
    r"(?:(?:non|no|nicht)[ _-]*(?:pr[eé]f[a-zé]*|bevorrechtigt\w*|privilegiat[oae])"
    rf"(?:[ _-]*{_SENIOR})?|snrlac|sla|snp)\)?"
    rf"|{_SENIOR}[ _-]*(?:lac|np|bail[ _-]?in|loss[ _-]?absorbing(?:[ _-]?capacity)?)"
)
_NON_PREFERRED = re.compile(NON_PREFERRED, re.I)
_SPELLINGS = {
    "senior": "senior snr sr sen snrfor seniorunsecured srunsecured unsubordinated seniorpreferred "
    "srpreferred snrpreferred preferredsenior vorrangig",
    "subordinated": "subordinated subordinate sub sublt2 lt2 tier2 lowertier2 nachrangig "
    "subordonne subordonnee subordinado subordinada subordinato subordinata",
}
_CURRENCIES = CURRENCIES.split()
_SYMBOLS = {"$": "USD", "U$": "USD", "€": "EUR", "E": "EUR", "£": "GBP", "¥": "JPY", "Y": "JPY"} | {
    **{"SF": "CHF", "C$": "CAD", "A$": "AUD", "SK": "SEK", "NK": "NOK", "DK": "DKK"}
}
_TIERS = {word: tier for tier, words in _SPELLINGS.items() for word in words.split()}


def tenor_years(text: str) -> float | None:
    """6M, 5Y, 1Y6M, "3 Mo", "10 years". A bare number has no unit and is not a tenor."""
    text = {"on": "1d", "o/n": "1d", "overnight": "1d"}.get(text.lower(), text)
    match = _TENOR.fullmatch(text.lower().removesuffix("."))
    if match is None or match[3] not in _YEARS_PER_UNIT:
        return None
    count = float(match[2].replace(",", "."))
    years = round(int(match[1] or 0) + count * _YEARS_PER_UNIT[match[3]], 9)
    return years if 0 < years <= _LONGEST_YEARS else None


def cds_tenor_months(text: str) -> int | None:
    """Standard contracts mature on quarterly dates, so a tenor is a whole number of quarters."""
    years = tenor_years(text)
    return round(years * 12) if years and (years * 4).is_integer() else None


def tier(text: str) -> str | None:
    key = header_key(text)
    return "senior_non_preferred" if _NON_PREFERRED.fullmatch(key) else _TIERS.get(key)


def currency(text: str) -> str | None:
    return text.upper() if re.fullmatch("[A-Za-z]{3}", text) else None


def currency_or_symbol(text: str) -> str | None:
    """Of a cell that can only be a currency, as in Datastream's row of them."""
    return _SYMBOLS.get(text.upper()) or (text.upper() if text.lower() in _CURRENCIES else None)


def doc_clause(text: str) -> str | None:
    return text.upper() if re.fullmatch("(?i)(CR|MR|MM|XR)(14)?", text) else None
