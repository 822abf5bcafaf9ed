"""What a header, a row's label or a title says about prices and amounts of money."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from bankrisk.ingest.cells import vocabulary
from bankrisk.ingest.cells.vocabulary import header_key

AMOUNTS = ("market_cap", "assets", "liabilities", "book_equity")
STORED = ("share_price", *AMOUNTS)
_MEANINGS = {
    word: (series, rank)
    for series, words in vocabulary.FIELDS.items()
    for rank, word in enumerate(words.split())
}
# These end the names of firms and of other items too: "Other assets" is nobody's assets.
_WEAK = {"assets", "liabilities", "equity", "last", "adjusted", "capitalization", "return"}
# Beside a known phrase, these make another quantity of it, as in "Total assets growth".
_DERIVED = re.compile(
    r"(?i)^(and|&|to|per|less|excl\w*)\b|\b(to|on|of|per)$"
    r"|\b(growth|change|ratio|average|avg|tangible|target|log|ln|lag|prev\w*|rank|weight\w*)\b"
)
_TICKER = re.compile(r"[A-Z][A-Z0-9]{0,5}([.-][A-Z]{1,2})?")
_SECURITY = re.compile(r"(?i)[\w/$.-]{1,12} [A-Z]{2} Equity")
# Datastream's codes end in a datatype. Those of Worldscope's accounts are in thousands.
_DATATYPE = re.compile(r"(?P<name>[^\s(]+)\((?P<type>\w+)\)(~\S+)?")
_DATATYPES = {
    "P": ("share_price", None),
    "MV": ("market_cap", "millions"),
    "MVC": ("market_cap", "millions"),
    "WC08001": ("market_cap", "thousands"),
    "WC02999": ("assets", "thousands"),
    "WC03351": ("liabilities", "thousands"),
    "WC03501": ("book_equity", "thousands"),
    "WC03995": ("book_equity", "thousands"),
    **dict.fromkeys(("RI", "PI", "UP", "VO", "NOSH", "DY", "PE", "MTBV"), ("other", None)),
}
_NUMBERING = re.compile(r"^\d\d?\. (?=[a-z])")
_WORD = re.compile(r"[^\W_]+")
_MONEY = {word: unit for unit, words in vocabulary.MONEY.items() for word in words.split()}
_LETTERS = {"k": "thousands", "m": "millions", "b": "billions"}
_FILLERS = {"in", "of", "en", "de", *vocabulary.CURRENCIES.split()}
_EDGES = " \t-–_.,:;/|()[]'\"$€£"
_LONGEST_PHRASE = 6


@dataclass(frozen=True)
class Field:
    """`series` is a key of `vocabulary.FIELDS`, and a lower `rank` is a plainer word for it."""

    series: str | None = None
    rank: int = 0
    name: str | None = None
    money: str | None = None


@lru_cache(maxsize=2**16)
def field(text: str) -> Field:
    """Of "Total assets (EUR m)", "JPM Close", "Close_JPM", or just a name."""
    text = _NUMBERING.sub("", text[:300].strip())
    if meaning := _MEANINGS.get(header_key(text)):
        return Field(*meaning)
    if (code := _DATATYPE.fullmatch(text)) and code["type"] in _DATATYPES:
        series, money = _DATATYPES[code["type"]]
        return Field(series, 0, code["name"], money)
    if is_security(text):
        return Field(name=text)
    bare, money = _without_units(text)
    if (found := _phrase(bare)) and (found.series in AMOUNTS or not money):
        return replace(found, money=money)
    # The B of "SEB B" is a class of shares, unless it stands in brackets.
    if bare != text and re.search(r"[(\[]", text[len(bare) :]):
        return Field(name=bare or None, money=money)
    return _phrase(text) or Field(name=text or None)


def datatype(text: str) -> Field:
    """Datastream's P or MV by itself, which means nothing unless a firm's name stands over it."""
    series, money = _DATATYPES.get(text, (None, None))
    return Field(series, money=money)


def is_security(text: str) -> bool:
    """Bloomberg's name for a share, such as "JPM US Equity"."""
    return bool(_SECURITY.fullmatch(text))


def money_in(text: str) -> str | None:
    """The unit that a title or a row of units gives: "in millions", "$000", "EUR bn", "m"."""
    if re.search("(?i)miles de millones|mil millones", text):
        return "billions"
    words = [header_key(word) for word in _WORD.findall(re.sub(r"\d[,.]000", "", text))]
    if found := {_MONEY[word] for word in words if word in _MONEY}:
        return found.pop() if len(found) == 1 else None
    letter = re.search(r"(?i)(?:^|[$€£(]|\b(?:eur|usd|gbp|chf) )\s*([kmb])\)?$", text)
    return _LETTERS[letter[1].lower()] if letter else None


@lru_cache(maxsize=2**12)
def series_about(text: str) -> str | None:
    """The stored series that a title or a file's name speaks of, if it speaks of just one."""
    words = [header_key(word) for word in _WORD.findall(text[:300])]
    spans = ((n, n + k) for n in range(len(words)) for k in range(1, _LONGEST_PHRASE))
    phrases = {"".join(words[start:end]) for start, end in spans} - {"equity"}
    found = {_MEANINGS[phrase][0] for phrase in phrases & _MEANINGS.keys()} & set(STORED)
    if not found and set(words) & set(vocabulary.SHARES.split()):
        return None if phrases & {"sharesoutstanding", "numberofshares"} else "share_price"
    return found.pop() if len(found) == 1 else None


def _without_units(text: str) -> tuple[str, str | None]:
    """Without the currency and the unit of money at its end."""
    money, words = None, list(_WORD.finditer(text))
    while len(words) > 1:
        key = header_key(words[-1][0])
        if not (unit := _MONEY.get(key) or _LETTERS.get(key)) and key not in _FILLERS:
            break
        money = money or unit
        text = text[: words.pop().start()]
    return text.rstrip(_EDGES), money


def _phrase(text: str) -> Field | None:
    """The longest known phrase at either end, with the rest as a name."""
    words = list(_WORD.finditer(text))
    keys = [header_key(word[0]) for word in words]
    for length in range(min(len(words), _LONGEST_PHRASE), 0, -1):
        before, after = text[: words[-length].start()], text[words[length - 1].end() :]
        for key, rest in (("".join(keys[-length:]), before), ("".join(keys[:length]), after)):
            name = rest.strip(_EDGES)
            # "Close Brothers" and "Open Text" are firms.
            is_doubtful = key in _WEAK or (rest is after and length == 1 and rest[:1] == " ")
            if key in _MEANINGS and not (name and is_doubtful and not _TICKER.fullmatch(name)):
                is_derived = bool(_DERIVED.search(name))
                return Field("other") if is_derived else Field(*_MEANINGS[key], name or None)
    return None
