"""Rows that head a run of contracts with their expiry or right, as brokers' screens have them."""

import re

import pandas as pd

from bankrisk.ingest.cells import dates
from bankrisk.ingest.tables.table import Table

_MOST_CELLS = 3
_DATE = re.compile(
    r"(?i)(?:expir\w*(?: date)?:? *)?(?:[a-z]{3},? (?=[a-z]))?"
    r"(\d\d?[- ]?[a-z]{3,9}[- ]?\d{2,4}|[a-z]{3,9}\.?[- ]\d\d?,?[- ]'?\d{2,4}"
    r"|\d{4}-\d\d-\d\d)(?!\d)"
)
_RIGHT = re.compile(r"(?i)(call|put)s?(?: options)?")


def take_banners(table: Table, ask: int) -> pd.DataFrame | None:
    """Drop the banners, and give the `expiry` and `is_call` that they set for each row left.

    A banner has nothing in the column at `ask`, and the first may stand above the header.
    """
    sparse = table.body[table.body[ask] == ""]
    sparse = sparse[(sparse != "").sum(axis=1) <= _MOST_CELLS]
    if table.has("date") and (dated := table.position("date")) is not None:
        sparse = sparse[~sparse[dated].str.fullmatch(r"[\d/.-]+")]
    above = [(n, cells) for n, cells in table.sheet.top.items() if n < table.header_row][-1:]
    candidates = [*above, *zip(sparse.index, sparse.to_numpy().tolist(), strict=True)]
    found = {row: terms for row, cells in candidates if any(terms := _terms(cells))}
    # A lone title may as well give the day of the quotes.
    if not found.keys() & set(sparse.index):
        return None
    table.drop_rows(table.body.index.isin(found))
    banners = pd.DataFrame(found.values(), list(found), ["expiry", "right"])
    banners = pd.DataFrame(
        {
            "expiry": pd.to_datetime(banners["expiry"]).astype("datetime64[s]"),
            "is_call": banners["right"].map({"call": 1.0, "put": 0.0}),
        }
    )
    return banners.ffill().reindex(table.body.index, method="ffill")


def _terms(cells: list[str]) -> tuple[object, str | None]:
    filled = list(filter(None, cells))
    if len(filled) > _MOST_CELLS:
        return None, None
    days = (
        dates.parse_date(m[1].replace("'", ""), "mdy", 50) for m in map(_DATE.match, filled) if m
    )
    rights = {match[1].lower() for match in map(_RIGHT.fullmatch, filled) if match}
    return next(filter(None, days), None), rights.pop() if len(rights) == 1 else None
