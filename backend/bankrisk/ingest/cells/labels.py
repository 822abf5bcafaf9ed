"""What a header, a title, or the name of a sheet or file says about the quotes under it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

from bankrisk.ingest.cells import terms

_CURRENCIES = (
    "usd eur gbp jpy chf cad aud nzd sek nok dkk cny hkd sgd pln czk huf krw inr brl mxn zar"
)
_TENOR = re.compile(
    r"(?<![\d.])(?<!last )(?<!past )\d{1,3}(?:\.\d+)?[ -]?"
    r"(?:years?|yrs?|y|months?|mths?|mos?|m|weeks?|wk|w)(?![a-z\d])",
    re.I,
)
_UNITS = {
    "bp": re.compile(r"(?i)\b(in )?(?<!\d )(bps?|basis ?points?)\b"),
    "percent": re.compile(r"(?i)(\bin )?(?<!\d)(?<!\d )%|\b(in )?(pct|per ?cent(age)?)\b"),
    "decimal": re.compile(r"(?i)\b(in |as )?decimals?\b"),
}
_TOPICS = {
    "other": "bid ask offer change chg open high low volume recovery rating upfront coupon pd "
    "probability probabilities hazard survival depth discount factor return returns average "
    "forward inflation breakeven fx volatility",
    "cds": "cds spread spreads",
    "rates": "rate rates yield yields swap swaps ois treasury zero sofr estr euribor libor sonia",
}
_NOISE = re.compile(
    r"(?i)mid|par|quotes?|prices?|px|last|close|prem|premium|value|curves?|data|histor(y|ical)"
    r"|overview|daily|tenor|d\d\d|(sheet|tabelle|feuil|hoja|foglio)\d*|records|(?-i:[Aa]ll)|\W*"
)
# Bloomberg's "DB CDS EUR SR 5Y D14 Corp", and Refinitiv's "CSGN5YEUAM=R".
_BLOOMBERG = re.compile(r"(?i)(?P<name>.+?) CDS (?P<terms>[A-Z]{3} (?:SR|SUB) \d+[YM])\b.*")
_REFINITIV = re.compile(
    r"(?P<name>[A-Z][A-Z0-9]*?)(?P<tenor>\d\d?[YM])(?P<currency>US|EU|JP|GB|CH)"
    r"(?P<tier>[AS])(?P<clause>[CRMX])=\w*"
)
_REFINITIV_CODES = {
    "currency": {"US": "USD", "EU": "EUR", "JP": "JPY", "GB": "GBP", "CH": "CHF"},
    "tier": {"A": "senior", "S": "subordinated"},
    "clause": {"C": "CR", "R": "MR", "M": "MM", "X": "XR"},
}


@dataclass(frozen=True)
class Label:
    """`topic` is cds, rates, or other for a bid, a change and the like. `name` is what is left."""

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
        names = (field.name for field in fields(self))
        return Label(**{name: getattr(self, name) or getattr(other, name) for name in names})


@lru_cache(maxsize=2**16)
def describe(text: str) -> Label:
    """A fact that the text gives in two ways, as in "senior and sub", is left open."""
    text = text[:300]
    if label := _vendor_code(text):
        return label
    text = re.sub(r"(?i)(cds|spread)(?=\d|bp)|(\d[ym])(?=cds|bp)", r"\1\2 ", text.replace("_", " "))
    unit = _only(unit for unit, pattern in _UNITS.items() if pattern.search(text))
    tenor = _only(found.upper() for found in _TENOR.findall(text))
    for pattern in (*_UNITS.values(), _TENOR):
        text = pattern.sub(" ", text)
    words = [word.strip("-") for word in re.split(r"[\s()\[\]:,/|]+|(?<=\w{3})-(?=\w{3})", text)]
    lower = [word.lower() for word in words]
    topics = {topic for topic, known in _TOPICS.items() if set(lower) & set(known.split())}
    return Label(
        name=" ".join(word for word in words if not _is_market_word(word)) or None,
        tenor=tenor,
        tier=_only(map(terms.tier, words)),
        currency=_only(word.upper() for word in lower if word in _CURRENCIES.split()),
        doc_clause=_only(map(terms.doc_clause, words)),
        kind="zero" if "zero" in lower else None,
        unit=unit,
        topic="other" if "other" in topics else "cds" if "cds" in lower else _only(topics),
    )


def _vendor_code(text: str) -> Label | None:
    if match := _BLOOMBERG.fullmatch(text):
        stated = Label(match["name"], unit="bp", topic="cds", vendor="bloomberg")
        return stated.over(describe(match["terms"]))
    if match := _REFINITIV.search(text):
        currency, tier, clause = (codes[match[part]] for part, codes in _REFINITIV_CODES.items())
        contract = (match["name"], match["tenor"], tier, currency, clause)
        return Label(*contract, unit="bp", topic="cds", vendor="refinitiv")
    return None


def _is_market_word(word: str) -> bool:
    lower = word.lower()
    known = lower in _CURRENCIES.split() or any(lower in w.split() for w in _TOPICS.values())
    return bool(known or terms.tier(word) or terms.doc_clause(word) or _NOISE.fullmatch(word))


def _only(found: Iterable[Any]) -> Any:
    distinct = set(filter(None, found))
    return distinct.pop() if len(distinct) == 1 else None
