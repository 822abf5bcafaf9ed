"""The built-in directory of large banks, which joins vendors' spellings to one ticker."""

import csv
import re
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib import resources

from bankrisk.names import name_key

_LEGAL_ENDINGS = re.compile(
    r"( (&|and|abp?|ag|asa|cos?|company|corp|corporation|gp|grp?|group|hldgs|holdings?|inc"
    r"|incorporated|limited|ltd|nv|plc|sp?a))+$"
)


@dataclass(frozen=True)
class Entry:
    id: str
    name: str
    country: str
    kind: str
    exited_on: date | None
    aliases: tuple[str, ...]


def look_up(name: str) -> Entry | None:
    """The entry for a ticker or name, with or without legal endings such as "Group, Inc."."""
    by_key, by_stem = _index()
    return by_key.get(name_key(name)) or by_stem.get(_stem(name))


def _stem(name: str) -> str:
    return _LEGAL_ENDINGS.sub("", name_key(name).removeprefix("the "))


@cache
def _index() -> tuple[dict[str, Entry], dict[str, Entry]]:
    by_key: dict[str, Entry] = {}
    by_stem: dict[str, Entry] = {}
    text = resources.files(__package__).joinpath("built_in.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(text.splitlines()):
        aliases = tuple(filter(None, row["aliases"].split("|")))
        exited_on = date.fromisoformat(row["exited_on"]) if row["exited_on"] else None
        entry = Entry(row["id"], row["name"], row["country"], row["kind"], exited_on, aliases)
        by_key |= {name_key(name): entry for name in (entry.id, entry.name, *aliases)}
        # Tickers match exactly: "SAN Holdings" is not Santander.
        names = (entry.name, *(alias for alias in aliases if not alias.isupper()))
        by_stem |= {_stem(name): entry for name in names}
    return by_key, by_stem
