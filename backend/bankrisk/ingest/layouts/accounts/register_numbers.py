"""Banks as US registers name them: by FDIC certificate or by RSSD number."""

import re

import pandas as pd

from bankrisk.ingest.parsed import InstitutionFacts
from bankrisk.ingest.tables.headers import Synonyms
from bankrisk.ingest.tables.table import Table
from bankrisk.names import Firm, name_problem

NUMBERS: Synonyms = {
    "cert": "certnumber certno certificate certificatenumber fdiccert fdiccertnumber "
    "fdiccertificate fdiccertificatenumber rssd9050",
    "rssd": "rssd9001 idrssd rssdid fedrssd rssdnumber",
}


def certificates(table: Table, *, optional: bool = False) -> pd.Series:
    return _labels(table, "cert", "FDIC", "an FDIC certificate number", optional=optional)


def rssds(table: Table, column: str = "rssd", *, optional: bool = False) -> pd.Series:
    return _labels(table, column, "RSSD", "an RSSD number", optional=optional)


def _labels(table: Table, column: str, register: str, what: str, *, optional: bool) -> pd.Series:
    """Registers write zero for none, which is blank here."""
    none = "" if optional else None

    def label(text: str) -> str | None:
        if not (match := re.fullmatch(r"(\d{1,10})(\.0+)?", text, re.ASCII)):
            return None
        return f"{register} {int(match[1])}" if int(match[1]) else none

    return table.terms(column, label, what, none)


def places(table: Table, city: str, state: str) -> pd.Series:
    return (table.text(city) + ", " + table.text(state)).str.strip(", ")


def firms_of(rows: pd.DataFrame) -> dict[str, InstitutionFacts]:
    """By `label`, from rows that have some of a `Firm`'s fields, oldest first.

    A bank keeps its first numbers, since a merger may hand it another's, and its last name.
    Dozens are called First State Bank, so a name that is shared gets the row's `place`, if any.
    """
    fields = [field for field in Firm._fields if field in rows]
    groups = rows[fields].mask(rows[fields] == "").groupby(rows["label"], sort=False)
    firms = groups.first().assign(**({"name": groups["name"].last()} if "name" in rows else {}))
    if "place" in rows:
        place = rows.groupby("label", sort=False)["place"].last()
        is_shared = firms["name"].str.lower().duplicated(keep=False) & (place != "")
        firms["name"] = firms["name"].mask(is_shared, firms["name"] + " (" + place + ")")
    facts = {}
    for label, *values in firms.astype(object).where(firms.notna(), None).itertuples():
        firm = Firm(**dict(zip(fields, values, strict=True)))
        name = firm.name and not name_problem(firm.name) and " ".join(firm.name.split())
        facts[label] = InstitutionFacts(numbers=firm._replace(name=name or None))
    return facts
