"""The plain layout of option quotes: a row per date and contract."""

import pandas as pd

from bankrisk.ingest import option_cells, terms
from bankrisk.ingest.document import Document
from bankrisk.ingest.option_symbols import ticker_of
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.table import Table, find_tables, has_columns
from bankrisk.quant.rounding import tidy

_COLUMNS = ("date", "institution", "expiry", "strike", "right", "bid", "ask")
_WAYS_TO_NAME_A_CONTRACT = (("expiry", "strike", "right"), ("symbol",), ("option_symbol",))
_STYLES = {"american": True, "a": True, "european": False, "e": False}
_STANDARD_SIZE = 100


def _is_header(cells: list[str]) -> bool:
    return any(has_columns("date", "bid", "ask", *way)(cells) for way in _WAYS_TO_NAME_A_CONTRACT)


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        option_cells.add_option_quotes(parsed, _quotes(table))
        parsed.ignored_columns(table.unread_headers())
    return parsed


def _quotes(table: Table) -> pd.DataFrame:
    symbol = "option_symbol" if table.has("option_symbol") else "symbol"
    contracts = option_cells.contracts(table, option_cells.ContractColumns(symbol=symbol))
    sizes = table.numbers("contract_size")
    contracts["standard"] &= pd.isna(sizes) | (sizes == _STANDARD_SIZE)
    yields = tidy(table.numbers("dividend_yield_pct") / 100)
    table.reject((yields < 0) | (yields >= 1), "dividend_yield_pct", "is not from 0 up to 100%")
    return option_cells.option_rows(
        table,
        contracts,
        institution=_institutions(table, contracts),
        date=table.dates("date"),
        source="plain",
        bid=table.numbers("bid"),
        ask=table.numbers("ask"),
        last=table.numbers("last"),
        volume=option_cells.counts(table, "volume"),
        open_interest=option_cells.counts(table, "open_interest"),
        spot=option_cells.share_prices(table, "spot"),
        dividend_yield=yields,
        currency=table.terms("currency", terms.currency, "a currency such as EUR", "USD"),
        american=table.terms(
            "style", lambda text: _STYLES.get(text.lower()), "american or european", default=True
        ).astype(bool),
    )


def _institutions(table: Table, contracts: pd.DataFrame) -> pd.Series | str:
    if table.has("institution"):
        return table.names("institution")
    if table.document.options.institution:
        return table.document.options.institution
    if contracts["opra"].any() or (contracts["root"] == "").any():
        table.document.refuse(
            "there is no column 'institution', nor an OCC symbol in every row to take it from. "
            "Add the column, or pass --institution."
        )
    return contracts["root"].map(ticker_of)


LAYOUT = Layout("plain_options", "options", "plain option quotes", _read, _COLUMNS)
