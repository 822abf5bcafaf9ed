"""Which firm and which series each row and column of a dated table is about."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import pandas as pd

from bankrisk.ingest.cells import fields, indices, vocabulary
from bankrisk.ingest.cells.fields import Field, field
from bankrisk.ingest.cells.labels import describe
from bankrisk.ingest.cells.vocabulary import COMMON, header_key
from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import InstitutionFacts, Parsed
from bankrisk.ingest.tables.price_bars import closing_column
from bankrisk.ingest.tables.quote_grids import QuoteGrid
from bankrisk.ingest.tables.table import FIRM_NAME_HEADERS, SECTOR_HEADERS

SYNONYMS = {
    **vocabulary.KEYS,
    "date": f"{COMMON['date']} period quarter year fiscalyear fyear jahr annee ano anno time",
    "institution": f"ticker symbol tic ric {COMMON['institution']} instrument stock isin "
    "metasymbol metadata2symbol",
    "series": "field variable item lineitem metric measure datatype indicator attribute breakdown",
}
READ = (*fields.STORED, "close", "adjusted_close", "split_factor")
_TICKER = re.compile(r"\^?[A-Z0-9]{1,9}([.-][A-Z]{1,2})?")
_KEYS = {*map(header_key, SYNONYMS), *SECTOR_HEADERS, *FIRM_NAME_HEADERS}
# Datastream's mark of a share that is no longer traded.
DEAD = re.compile(r" DEAD( ?-.*)?$")


@dataclass(frozen=True)
class Column:
    position: int
    field: Field
    date: pd.Timestamp | None = None


def columns_of(grid: QuoteGrid) -> list[Column]:
    """Every column that may hold values, with all that the rows of its header say."""
    table = grid.table
    if grid.across:
        return [Column(series.position, Field(), series.date) for series in grid.series()]
    candidates = [s for s in grid.series() if header_key(table.columns[s.position]) not in _KEYS]
    groups, securities = grid.groups(), _securities(grid)
    # A unit does not stand under a volume, but a ticker does.
    volumes = (
        s.position for s in candidates if field(table.columns[s.position]).series == "volume"
    )
    tickers = {text for n in volumes for text in grid.under(n) if _TICKER.fullmatch(text)}
    found = []
    known = [series for series in candidates if field(table.columns[series.position]).series]
    for n in sorted({series.position for series in (*known, *grid.numeric(candidates))}):
        own, group = field(table.columns[n]), field(groups[n])
        if group.name and not group.series and fields.datatype(table.columns[n]).series:
            own = fields.datatype(table.columns[n])
        under = [field(text) for text in grid.under(n)]
        what = next((each for each in (own, group, *under) if each.series), Field())
        unit = next(filter(None, (each.money for each in (own, group, *under))), None)
        unit = unit or fields.money_in(" ".join(grid.under(n)))
        name = securities[n] or own.name or group.name or next(iter(tickers & {*grid.under(n)}), "")
        # Under a firm's name, a word that is not known is some other item, not another firm.
        is_unknown_item = not what.series and own.name and group.name
        series = "other" if is_unknown_item and _has_items(grid) else what.series
        found.append(Column(n, Field(series, what.rank, DEAD.sub("", name) or None, unit)))
    found = _with_bare_prices(table.headers, found)
    if not any(column.field.series for column in found):
        close = closing_column(table, [column.position for column in found])
        if close is not None:
            return [
                Column(c.position, Field("close" if c.position == close else "volume"))
                for c in found
            ]
    return found


def _with_bare_prices(headers: list[str], columns: list[Column]) -> list[Column]:
    """Datastream heads a price with the bare name, beside "NAME - MARKET VALUE"."""
    firms = {c.field.name for c in columns if c.field.series and " - " in headers[c.position]}
    firms -= {c.field.name for c in columns if c.field.series in ("close", "share_price")}
    return [
        replace(c, field=Field("close", name=c.field.name))
        if c.field.name in firms - {None} and not c.field.series
        else c
        for c in columns
    ]


def wanted(grid: QuoteGrid, columns: list[Column]) -> list[Column]:
    """Beside "Total assets", "Other assets" is an item; beside "JPM Close", "Note" is nothing."""
    read = [column for column in columns if column.field.series in READ]
    bare = [column for column in read if not column.field.name]
    if grid.across:
        return columns
    unnamed = [column for column in columns if not column.field.series]
    if bare or _of_firms(read) or (read and not unnamed):
        return bare or ([] if grid.table.has("institution") else _of_firms(read) or read)
    values = [column for column in unnamed if not describe(column.field.name or "").name]
    if grid.table.has("institution"):
        return [replace(c, field=replace(c.field, name=None)) for c in values[:1]]
    return _of_firms([c for c in unnamed if c not in values]) or [
        replace(c, field=replace(c.field, name=None)) for c in values[:1]
    ]


def row_fields(grid: QuoteGrid) -> pd.Series | None:
    """What each row is, in a statement with dates across or in a table with a column of items."""
    table = grid.table
    # An exchange's "Series" is a class of shares, beside a column that says what it holds.
    if table.has("series") and not (
        table.position("series") is not None
        and {"close", "volume"} <= {field(header).series for header in table.columns}
    ):
        return _items(table.text("series"))
    for position in range(grid.across[0]) if grid.across else ():
        found = _items(table.body[position])
        is_statement = any(each.series in READ and not each.name for each in found)
        if is_statement or all(each.series for each in found):
            table.used.add(position)
            return found
    return None


def _items(labels: pd.Series) -> pd.Series:
    """Beside a plain total, a longer label is another item and not some firm's total."""
    found = {text: field(text) for text in labels.unique()}
    if any(each.series in READ and not each.name for each in found.values()):
        found = {text: Field() if each.name else each for text, each in found.items()}
    return labels.map(found).astype(object)


def row_names(grid: QuoteGrid, rows: pd.Series | None, parsed: Parsed) -> pd.Series | str:
    table = grid.table
    position = table.position("institution")
    # A statement's column of items may be headed Name.
    is_items = rows is not None and position in table.used
    if table.has("institution") and not is_items:
        return table.names("institution")
    if rows is not None and all(each.name for each in rows):
        return rows.map(lambda each: each.name)
    if grid.across and 0 not in table.used and header_key(table.columns[0]) not in _KEYS:
        return table.names(0)
    return _sole_name(grid, parsed)


def _sole_name(grid: QuoteGrid, parsed: Parsed) -> str:
    table, document = grid.table, grid.table.document
    of_sheet = _name_in(table.sheet.name)
    if of_sheet and len({t.sheet.name for t in document.tables}) > 1:
        return of_sheet
    titled = (cell for cells in table.titles for cell in cells if fields.is_security(cell))
    if name := document.options.institution or next(titled, None):
        return name
    name = name_of_file(document)
    if name and indices.is_index(name):
        return name
    if name:
        document.settled["institution"] = f"{name}, from the file's name"
        parsed.institutions[name] = InstitutionFacts(guessed_from="the file's name")
        grid.refuse_if_names_are_unread()
        return name
    grid.refuse_without_institution()


def name_of_file(document: Document) -> str | None:
    return _name_in(PurePosixPath(document.name).stem)


def _name_in(text: str) -> str | None:
    """The firm in "JPM (1)", "jpm_us_d" or "Example Bank Stock Price History"."""
    text = re.sub(
        r" \(\d+\)$|(_[a-z]{2})?_[dwm]$|(?i:[ _]*(historical|history|data)[a-z]*)", "", text
    )
    if _TICKER.fullmatch(text):
        return text
    text = re.sub(r"(?i)(quarterly|annual)?[ _-]*balance[ _-]*sheets?", "", text)
    return describe(field(text).name or "").name


def _of_firms(columns: list[Column]) -> list[Column]:
    return [column for column in columns if not indices.is_index(column.field.name or "")]


def _has_items(grid: QuoteGrid) -> bool:
    return any(field(header).series for header in grid.table.columns)


def _securities(grid: QuoteGrid) -> list[str]:
    """Bloomberg writes each security over the first of its fields, some rows above them."""
    for cells in grid.table.titles:
        if any(map(fields.is_security, cells)):
            names = [""]
            for cell in cells:
                is_name = fields.is_security(cell) or indices.is_index(cell)
                names.append(cell if is_name else names[-1])
            return names[1:]
    return [""] * len(grid.table.headers)
