"""The built-in directory of banks and other financial firms, which joins their spellings to one id.

Its entries are model-labelled. `banks` are the operating banks under a holding company, and
`listings` are tickers that mean the firm only with their exchange.
"""

import csv
import re
from dataclasses import dataclass
from datetime import date
from functools import cache, lru_cache
from importlib import resources
from typing import Literal

from bankrisk.names import Firm, name_key

_LEGAL_ENDINGS = re.compile(
    r"( (&|and|abp?|ag|aktiengesellschaft|as|asa|berhad|bhd|cos?|company|corp|corporation|gmbh|gp"
    r"|grp?|group|groep|hldgs|holdings?|inc|incorporated|limited|llc|ltd|nv|oyj|pcl"
    r"|plc|public|publ|se|s p a|sp?a|societe anonyme|tbk|the|ua))+$"
)
# As Datastream, Markit and CRSP shorten names.
_SHORTENED = {
    **{"amer": "america", "bk": "bank", "bkg": "banking", "bks": "banks", "bros": "brothers"},
    **{"bancshs": "bancshares", "cap": "capital", "finl": "financial", "intl": "international"},
    **{"invt": "investment", "nat": "national", "natl": "national", "svcs": "services"},
}
_BLOOMBERG = re.compile(r"(?P<ticker>\S+) (?P<venue>[A-Z]{2})( EQUITY)?")
_SUFFIXED = re.compile(r"(?P<ticker>\S+)\.(?P<venue>[A-Z]{1,2})")
# By the suffix that `listings` use, Bloomberg's codes for the exchange and other vendors' suffixes.
_VENUES = {
    "US": ("US UN UW UQ", "N O OQ K"),
    **{"L": ("LN", ""), "DE": ("GY GR", "F"), "PA": ("FP", ""), "MI": ("IM", "")},
    **{"MC": ("SM SQ", ""), "AS": ("NA", ""), "BR": ("BB", ""), "SW": ("SW SE VX", "S VX")},
    **{"VI": ("AV", ""), "ST": ("SS", ""), "CO": ("DC", ""), "OL": ("NO", ""), "HE": ("FH", "")},
    **{"IR": ("ID", "I"), "LS": ("PL", ""), "WA": ("PW", ""), "AT": ("GA", ""), "BD": ("HB", "BU")},
    **{"T": ("JP JT", ""), "HK": ("HK", ""), "SS": ("CH", ""), "KS": ("KS", ""), "SI": ("SP", "")},
    **{"NS": ("IN IS", "BO"), "AX": ("AU AT", ""), "TO": ("CN CT", ""), "TW": ("TT", "")},
}
_BY_CODE, _BY_SUFFIX = (
    {code: venue for venue, codes in _VENUES.items() for code in codes[n].split()} for n in (0, 1)
)


@dataclass(frozen=True)
class Entry:
    id: str
    name: str
    country: str
    kind: str
    exited_on: date | None
    aliases: tuple[str, ...]
    banks: tuple[str, ...]
    listings: tuple[str, ...]
    numbers: Firm | None


@lru_cache(maxsize=2**16)
def look_up(name: str) -> Entry | None:
    """The entry for a ticker, number or name, with or without endings such as "Group, Inc."."""
    by_key, by_stem, by_listing = _index()
    return by_key.get(name_key(name)) or by_listing.get(_listing(name)) or by_stem.get(_stem(name))


def best_known(firm: Firm) -> Entry | Firm:
    """Whichever has the name and exit to go by: the directory's come before a register's."""
    return (look_up(firm.ticker) if firm.ticker else None) or firm


def legal_entity(name: str) -> Literal["group", "bank"] | None:
    """Which of the two a name is, if its entry has both. A ticker or a bare name says neither."""
    entry = look_up(name)
    if entry is None or not entry.banks:
        return None
    key, stem, groups = _words(name), _stem(name), _group_stems(entry)
    if any(key == _words(bank) or (stem == _stem(bank) not in groups) for bank in entry.banks):
        return "bank"
    return "group" if stem in groups and key != stem else None


@cache
def entries() -> list[Entry]:
    text = resources.files(__package__).joinpath("built_in.csv").read_text(encoding="utf-8")
    return [_entry(row) for row in csv.DictReader(text.splitlines())]


def _entry(row: dict[str, str]) -> Entry:
    aliases, banks, listings = (
        tuple(filter(None, row[column].split("|"))) for column in ("aliases", "banks", "listings")
    )
    exited_on = date.fromisoformat(row["exited_on"]) if row["exited_on"] else None
    rssd = f"RSSD {row['rssd']}" if row["rssd"] else None
    numbers = Firm(row["id"], f"FDIC {row['certificate']}", rssd) if row["certificate"] else None
    facts = (row["id"], row["name"], row["country"], row["kind"], exited_on)
    return Entry(*facts, aliases, banks, listings, numbers)


def _words(name: str) -> str:
    key = name_key(re.sub(r"[;()]|/(?=the$)", " ", name, flags=re.I).replace("/", ""))
    return " ".join(_SHORTENED.get(word, word) for word in key.split())


def _stem(name: str) -> str:
    return _LEGAL_ENDINGS.sub("", _words(name).removeprefix("the "))


def _group_stems(entry: Entry) -> set[str]:
    """Tickers match exactly: "SAN Holdings" is not Santander."""
    names = (alias for alias in entry.aliases if not alias.isupper() and alias not in entry.banks)
    return set(map(_stem, (entry.name, *names)))


def _listing(name: str) -> str:
    """ "BARC LN Equity" as BARC.L, "JPM.N" as JPM.US, and "0005.HK" as 5.HK."""
    if match := _BLOOMBERG.fullmatch(name.upper()):
        venue = _BY_CODE.get(match["venue"])
    elif match := _SUFFIXED.fullmatch(name.upper()):
        venue = _BY_SUFFIX.get(match["venue"], match["venue"])
    return f"{match['ticker'].lstrip('0')}.{venue}" if match else ""


@cache
def _index() -> tuple[dict[str, Entry], ...]:
    by_key: dict[str, Entry] = {}
    by_stem: dict[str, Entry] = {}
    by_listing: dict[str, Entry] = {}
    for entry in entries():
        numbers = entry.numbers.spellings if entry.numbers else ()
        spellings = (entry.id, entry.name, *entry.aliases, *entry.banks, *numbers)
        by_key |= dict.fromkeys(map(name_key, spellings), entry)
        by_stem |= dict.fromkeys(_group_stems(entry) | set(map(_stem, entry.banks)), entry)
        american = [f"{t}.US" for t in (entry.id, *entry.aliases) if entry.country == "US"]
        by_listing |= dict.fromkeys([*entry.listings, *american], entry)
    return by_key, by_stem, by_listing
