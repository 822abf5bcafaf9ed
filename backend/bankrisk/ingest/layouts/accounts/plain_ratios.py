"""The plain layout of banks' accounts: a row per quarter and bank, with any ratios or amounts."""

import re

import pandas as pd

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.accounts import register_numbers
from bankrisk.ingest.layouts.accounts.account_columns import column_named, read_columns
from bankrisk.ingest.layouts.equity import plain_equity
from bankrisk.ingest.layouts.series_cells import checked_series, plain_observations
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed
from bankrisk.ingest.tables.headers import COMMON
from bankrisk.ingest.tables.table import Table, find_tables, has_columns, header_key

_SYNONYMS = {
    **register_numbers.NUMBERS,
    "date": f"{COMMON['date']} reportdate periodend quarterend quarter period repdte",
    "institution": COMMON["institution"],
}
# Any firm has these, so alone they do not make a table a bank's accounts.
_BALANCE_SHEET = {"reported_assets", "reported_equity", "intangibles"}
_OF_ANY_FIRM = _BALANCE_SHEET | {"equity_to_assets", "assets_to_equity", "return_on_assets"}
_EQUITY_LAYOUTS = {"shareprice", "marketcapm", "assetsm", "bookequitym", "liabilitiesm", "edfpct"}
_QUARTER = re.compile(r"(?i)(\d{4})[ :/-]?Q([1-4])|(?:Q([1-4])|([1-4])Q)[ :/-]?(\d{4})")


def _is_numbered(cells: list[str]) -> bool:
    return has_columns("cert")(cells) or has_columns("rssd")(cells)


def _is_header(cells: list[str]) -> bool:
    if not has_columns("date")(cells):
        return False
    held = {column.ratio or column.amount for column in filter(None, map(column_named, cells))}
    return bool(held if _is_numbered(cells) else held - _BALANCE_SHEET)


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header, _SYNONYMS)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        _accounts(table, parsed)
    if any(map(_left_to_equity, tables)) and (equity := plain_equity.LAYOUT.read(document)):
        parsed.add("observations", list(equity.tables.values()))
    for table in tables:
        unread = table.unread_headers()
        parsed.ignored_columns([h for h in unread if header_key(h) not in _left_to_equity(table)])
    return parsed


def _is_named(table: Table) -> bool:
    """Many banks share a name, so a number comes before it, but not before an id."""
    has_id = {"institution", "ticker"} & set(map(header_key, table.headers))
    return bool(has_id) or not _is_numbered(table.columns)


def _left_to_equity(table: Table) -> set[str]:
    return _EQUITY_LAYOUTS & set(map(header_key, table.columns)) if _is_named(table) else set()


def _accounts(table: Table, parsed: Parsed) -> None:
    ours = [name for name in table.columns if header_key(name) not in _left_to_equity(table)]
    columns = read_columns(table, list(filter(None, map(column_named, ours))))
    values = {s: checked_series(table, header, s, v) for s, (header, v) in columns.items()}
    dates, labels = _dates(table), _labels(table)
    if not _is_named(table):
        number = {"certificate" if table.has("cert") else "rssd": labels}
        rows = table.good_rows(label=labels, name=table.text("institution"), date=dates, **number)
        parsed.institutions |= register_numbers.firms_of(rows.sort_values("date"))
    elif {"reported_assets", "reported_equity"} <= values.keys() and not _left_to_equity(table):
        # Under the institution's own name, the balance sheet is the one behind its shares.
        assets, equity = values["reported_assets"], values.pop("reported_equity")
        owed = checked_series(table, columns["reported_equity"][0], "liabilities", assets - equity)
        values |= {"assets": assets, "book_equity": equity, "liabilities": owed}
    frames = plain_observations(table, values, institution=labels, date=dates)
    parsed.add("observations", frames)
    # Only a bank reports deposits, bad loans or Tier 1 capital.
    for series, rows in zip(values, frames, strict=True):
        if _is_named(table) and series in columns.keys() - _OF_ANY_FIRM:
            banks = rows.loc[rows["value"] != 0, "institution"].unique()
            parsed.institutions |= dict.fromkeys(banks, InstitutionFacts(sector="bank"))


def _labels(table: Table) -> pd.Series | str:
    if not _is_named(table):
        return (
            register_numbers.certificates(table)
            if table.has("cert")
            else register_numbers.rssds(table)
        )
    if table.has("institution"):
        return table.names("institution")
    return table.document.options.institution or table.document.refuse(
        "there is no column 'institution'. Add one, or pass --institution."
    )


def _dates(table: Table) -> pd.Series:
    """A quarter such as 2009Q1 stands for its last day."""
    written = table.text("date")
    if ends := {text: end for text in written.unique() if (end := _quarter_end(text))}:
        table.body = table.body.copy()
        table.body[table.position("date")] = written.replace(ends)
    return table.dates("date")


def _quarter_end(text: str) -> str | None:
    if not (match := _QUARTER.fullmatch(text)):
        return None
    quarter, year = sorted(filter(None, match.groups()), key=len)
    return f"{year}-{('03-31', '06-30', '09-30', '12-31')[int(quarter) - 1]}"


LAYOUT = Layout(
    "plain_ratios",
    "ratios",
    "plain accounts",
    _read,
    ("date", "institution", "equity_to_assets_pct"),
)
