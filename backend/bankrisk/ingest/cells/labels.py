"""What a header, a title, or the name of a sheet or file says about the quotes under it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

from bankrisk.ingest.cells import codes, terms, vocabulary
from bankrisk.ingest.cells.fields import STORED, field
from bankrisk.ingest.cells.vocabulary import header_key

_CURRENCIES = set(vocabulary.CURRENCIES.split())
_TENOR = re.compile(
    r"(?<![\d.])(?<!last )(?<!past )(?:\d\d?y(?=\d))?\d{1,3}(?:\.\d+)?[ -]{0,2}"
    rf"(?:{'|'.join(f'{terms.YEARS} {terms.MONTHS} {terms.WEEKS}'.split())})(?![a-z\d])",
    re.I,
)
_UNITS = {
    "bp": re.compile(r"(?i)\b(in )?(?<!\d )(bps?|basis ?points?)\b"),
    "percent": re.compile(
        r"(?i)(\bin )?(?<!\d)(?<!\d )%|\b(in )?(pct|per ?cent(age|o)?|prozent|pourcent|pcpa)\b"
    ),
    "decimal": re.compile(r"(?i)\b(in |as )?decimals?\b"),
}
_WORDS = {
    "other": "bid ask offer change chg open high low volume recovery rating upfront coupon pd "
    "probability probabilities hazard survival depth discount factor return returns average "
    "forward forwards fwd fwds inflation breakeven fx volatility",
    "cds": "cds spread spreads",
    "rates": "rate rates yield yields swap swaps ois treasury zero sofr estr euribor libor sonia "
    "rendite renditen zins zinsen zinssatz zinsstruktur taux rendement rendimiento rentabilidad "
    "tasso tassi rendimento rendimenti",
}
_TOPICS = {word: topic for topic, words in _WORDS.items() for word in words.split()}
_NOISE = re.compile(
    r"(?i)mid|par|quotes?|prem|premium|value|curves?|data|histor(y|ical)|historische|daten|données"
    r"|historiques|datos|históricos|dati|storici"
    r"|overview|daily|tenor|d\d\d|(sheet|tabelle|feuil|hoja|foglio)\d*|records|(?-i:[Aa]ll)|\W*"
)
_PRICES = set(vocabulary.CLOSE.split())
_NON_PREFERRED = re.compile(rf"(?<![^\W_])(?:{terms.NON_PREFERRED})(?![^\W_])", re.I)
# A hyphen joins the parts of a short name, as in "T-Mobile", but not a market word to one.
_BREAKS = re.compile(
    r"(?i)[\s()\[\]:,/|]+|(?<=\w{3})-(?=\w{3})|-(?=(?:cds|spreads?|rates?|yields?|sub|snr)\b)"
    r"|(?<=\bcds)-"
)


@dataclass(frozen=True)
class Label:
    """`topic` is cds, rates, equity, or other for a bid and the like. `name` is what is left."""

    name: str | None = None
    tenor: str | None = None
    tier: str | None = None
    currency: str | None = None
    doc_clause: str | None = None
    kind: str | None = None
    unit: str | None = None
    topic: str | None = None
    vendor: str | None = None

    def over(self, other: "Label") -> "Label":
        """With what this one leaves open taken from the other."""
        names = (each.name for each in fields(self))
        return Label(**{name: getattr(self, name) or getattr(other, name) for name in names})


@lru_cache(maxsize=2**16)
def describe(text: str) -> Label:
    """A fact that the text gives in two ways, as in "senior and sub", is left open."""
    if facts := codes.facts_in(text[-300:]) or (len(text) > 300 and codes.facts_in(text[:300])):
        return Label(**facts)
    series, text = field(text).series, _NON_PREFERRED.sub(" SNP ", text[:300])
    text = re.sub(r"(?i)(?<![a-z])(senior|snr|sr)[ _-]preferred|preferred[ _-]senior", "SNR", text)
    text = re.sub(r"(?i)(cds|spread)(?=\d|bp)|(\d[ym])(?=cds|bp)", r"\1\2 ", text.replace("_", " "))
    text = re.sub(r"(?i)^((?:cds|spread) )?y(\d\d?)$", r"\1\2Y", text)
    unit = _only(unit for unit, pattern in _UNITS.items() if pattern.search(text))
    tenor = _only(found.upper() for found in _TENOR.findall(text))
    for pattern in (*_UNITS.values(), _TENOR):
        text = pattern.sub(" ", text)
    words = [word.strip("-") for word in _BREAKS.split(text)]
    lower = [word.lower() for word in words]
    return Label(
        name=" ".join(word for word in words if not _is_market_word(word)) or None,
        tenor=tenor,
        tier=_only(map(terms.tier, words)),
        currency=_only(word.upper() for word in lower if word in _CURRENCIES),
        doc_clause=_only(map(terms.doc_clause, words)),
        kind="zero" if "zero" in lower else None,
        unit=unit,
        topic=_topic(lower, series),
    )


def _topic(words: list[str], series: str | None) -> str | None:
    topics = {_TOPICS[word] for word in words if word in _TOPICS}
    if "other" in topics:
        return "other"
    if topics:
        return "cds" if "cds" in words else _only(topics)
    if series in ("other", "volume"):
        return "other"
    return "equity" if series in (*STORED, "adjusted_close", "split_factor") else None


def _is_market_word(word: str) -> bool:
    known = word.lower() in _CURRENCIES or word.lower() in _TOPICS or header_key(word) in _PRICES
    return bool(known or terms.tier(word) or terms.doc_clause(word) or _NOISE.fullmatch(word))


def _only(found: Iterable[Any]) -> Any:
    distinct = set(filter(None, found))
    return distinct.pop() if len(distinct) == 1 else None
