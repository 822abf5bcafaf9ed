"""When two spellings are the same name, and how a name becomes an id."""

import re
import unicodedata

MAX_NAME_LENGTH = 200
_MAX_ID_LENGTH = 40


def name_key(name: str) -> str:
    """A name without letter case, accents, full stops, commas or apostrophes."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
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
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        return "holds a control character"
    return None
