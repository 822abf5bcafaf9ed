"""Which column is which: spellings, synonyms and the user's own mapping."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache

# By column, its other headers as keys with spaces between. Of several, the first listed is used.
Synonyms = Mapping[str, str]

COMMON: Synonyms = {
    "date": "quotedate tradedate asofdate asof pricedate pricingdate businessdate valuationdate "
    "observationdate datadate cobdate dates datum fecha day timestamp datetime timeperiod",
    "institution": "ticker bank bankname entity entityname referenceentity refentity issuer "
    "issuername institutionname company companyname firm obligor counterparty name shortname",
    "currency": "ccy curr crncy cur",
}


@lru_cache(maxsize=2**16)
def header_key(text: str) -> str:
    """ "Spread (bp)", "SpreadBP" and "spread_bp" are one header."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).lower().replace("%", "pct"))


def has_columns(*names: str) -> Callable[[list[str]], bool]:
    return lambda cells: set(map(header_key, names)) <= set(map(header_key, cells))


def has_date_and_any(names: Iterable[str]) -> Callable[[list[str]], bool]:
    return lambda cells: any(has_columns("date", name)(cells) for name in names)


def translated(cells: list[str], mapped: Mapping[str, str], synonyms: Synonyms) -> list[str]:
    """A header row in a layout's own words. A mapped column displaces one that has its name."""
    targets = {header_key(header): column for column, header in mapped.items()}
    displaced = set(map(header_key, mapped))
    keys = list(map(header_key, cells))
    names = [
        targets.get(key, "" if key in displaced else cell)
        for key, cell in zip(keys, cells, strict=True)
    ]
    for column, others in synonyms.items():
        keys = list(map(header_key, names))
        if header_key(column) not in keys:
            found = next((other for other in others.split() if other in keys), None)
            names = [column if key == found else n for key, n in zip(keys, names, strict=True)]
    return names
