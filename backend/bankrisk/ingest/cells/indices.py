"""Names of indices. They are no institutions, and some are the market's own series."""

import re

from bankrisk.ingest.cells.vocabulary import header_key

_SHARE_INDICES = "GSPC SPX SP500 STOXX STOXX50E SXXP SX5E FTSE UKX GDAXI FCHI SSMI N225 GSPTSE AXJO"
SERIES = dict.fromkeys(_SHARE_INDICES.split(), "market_index") | {"VIX": "vix"}
_MARKED = re.compile(r"(?i)[\^.].*|.* (index|curncy|comdty|govt)|.* cds .* corp")


def series_of(name: str) -> str | None:
    """Of ^GSPC, .SPX, "SPX Index" or "S&P 500"."""
    return SERIES.get(header_key(name).removesuffix("index").upper())


def is_index(name: str) -> bool:
    return bool(_MARKED.fullmatch(name) or series_of(name))
