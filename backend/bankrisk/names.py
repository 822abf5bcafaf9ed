"""When two spellings are the same name, and how a name becomes an id."""

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import NamedTuple

MAX_NAME_LENGTH = 200
_MAX_ID_LENGTH = 40


class Firm(NamedTuple):
    """A US bank, with the group that it leads, under the spellings that official registers use.

    `holder` is the group's RSSD number. `issuer` is the number behind the ticker, which a link
    file gives without saying whether it is a bank's or a group's.
    """

    ticker: str | None = None
    certificate: str | None = None
    rssd: str | None = None
    holder: str | None = None
    issuer: str | None = None
    name: str | None = None
    exited_on: date | None = None

    @property
    def spellings(self) -> list[str]:
        """The one that makes the best id first."""
        ours = (self.ticker, self.certificate, self.rssd, self.holder, self.issuer)
        return list(dict.fromkeys(filter(None, ours)))


@lru_cache(maxsize=2**18)
def name_key(name: str) -> str:
    """A name without letter case, accents, full stops, commas or apostrophes."""
    plain = unicodedata.normalize("NFKD", name.casefold())
    if not plain.isascii():
        plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return " ".join(re.sub(r"[,_\-]", " ", re.sub(r"[.'’]", "", plain)).split())


def id_for(name: str) -> str:
    """An upper-case id that is safe in a URL. A ticker stays as it is."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,15}", name):
        return name.upper()
    words = re.findall(r"\w+", name_key(name))
    return "-".join(words).upper()[:_MAX_ID_LENGTH].rstrip("-") or "UNNAMED"


def name_problem(name: str) -> str | None:
    """Why a text cannot name anything, if it cannot."""
    if not name_key(name):
        return "is empty"
    if len(name) > MAX_NAME_LENGTH:
        return f"is longer than {MAX_NAME_LENGTH} characters"
    if not name.isprintable() and any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        return "holds a control character"
    return None
