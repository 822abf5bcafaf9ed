"""Bloomberg histories of fundamentals: a sheet per firm, dates down, a column per field.

The title rows name the security ("EXM US Equity"), and may name the firm's Datastream CDS series.
"""

import re
from datetime import timedelta

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import dates
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.cds.datastream import firm_named_in
from bankrisk.ingest.layouts.series_cells import checked_series, observations
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, has_columns, header_key

_FIELDS = {
    "PX_LAST": "share_price",
    "CUR_MKT_CAP": "market_cap",
    "BS_TOT_ASSET": "assets",
    "TOTAL_EQUITY": "book_equity",
    "BS_TOT_LIAB2": "liabilities",
}
# Tickers cut from Datastream codes are padded with full stops.
_SECURITY = re.compile(r"(?P<ticker>[\w/$.-]{1,12}?)\.* (?P<exchange>[A-Z]{2}) Equity", re.I)
_MONTH = timedelta(days=35)


def security_named_in(text: str) -> str | None:
    match = _SECURITY.fullmatch(text)
    return f"{match['ticker']} {match['exchange']}".upper() + " Equity" if match else None


def _is_header(cells: list[str]) -> bool:
    # A price alone may be anything's, a CDS contract's included.
    has_fields = any(has_columns("dates", field)(cells) for field in _FIELDS if field != "PX_LAST")
    # Several firms side by side are a dated table like any other.
    return has_fields and all(cells.count(field) < 2 for field in _FIELDS)


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header)
    if not tables:
        return None
    parsed = Parsed()
    frames = [frame for table in tables for frame in _sheet(table, parsed)]
    parsed.add("observations", frames)
    unread = [header for table in tables for header in table.unread_headers()]
    parsed.ignored_columns(unread, f"not one of {', '.join(_FIELDS)}")
    return parsed


def _sheet(table: Table, parsed: Parsed) -> list[pd.DataFrame]:
    if table.body.empty:
        return []
    titles = table.sheet.cells.loc[: table.body.index[0] - 1].to_numpy().ravel().tolist()
    label = _firm(table, titles, parsed)
    _restore_first_date(table, titles, parsed)
    values = {
        series: checked_series(table, field, series, table.numbers(field))
        for field, series in _FIELDS.items()
    }
    implied = values["assets"] - values["book_equity"]
    table.reject(implied <= 0, "TOTAL_EQUITY", "is not less than the assets")
    unstated = np.isnan(values["liabilities"]) & (implied > 0)
    values["liabilities"] = np.where(unstated, implied.round(6), values["liabilities"])
    keys = {"institution": label, "date": table.dates("dates"), "source": "bloomberg"}
    return [observations(table, series, column, **keys) for series, column in values.items()]


def _firm(table: Table, titles: list[str], parsed: Parsed) -> str:
    """Datastream's name where the sheet gives it, so that the firm meets its CDS quotes."""
    security = next(filter(None, map(security_named_in, titles)), None)
    name = next(filter(None, map(firm_named_in, titles)), None)
    label = name or security or table.document.options.institution
    if not label:
        table.document.refuse(
            f"nothing above the header of {table.sheet.name or 'the file'} names a security, such "
            "as 'EXM US Equity'. Add it, or pass --institution."
        )
    parsed.institutions[label] = InstitutionFacts(kind="nonbank", security=security)
    return label


def _restore_first_date(table: Table, titles: list[str], parsed: Parsed) -> None:
    """The first date's cell holds Bloomberg's formula, and is often saved blank."""
    written = table.text("dates")
    if written.iloc[0]:
        return
    keys = [header_key(text) for text in titles[:-1]]
    start_text = titles[keys.index("startdate") + 1] if "startdate" in keys else ""
    order = table.document.options.date_order or "mdy"
    start, second = (dates.parse_date(t, order) for t in (start_text, written.head(2).iloc[-1]))
    if start and second and timedelta(0) < second - start <= _MONTH:
        table.body.loc[written.index[0], written.name] = start_text
    else:
        parsed.warnings.append(f"The first row of {table.sheet.name} has no date and was left out.")
        table.drop_rows(np.arange(len(written)) == 0)


# These sheets may hold a Datastream series' name. Modules are tried in alphabetical order, which
# puts this one before the layout that would take that for a header.
LAYOUT = Layout("bloomberg_fundamentals", "equity", "Bloomberg fundamentals", _read)
