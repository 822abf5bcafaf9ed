"""US call reports by MDRM code, as from WRDS or the FFIEC: a row per bank and quarter.

A bank's items may be spread over many files, so amounts are stored and ratios are left for later.
"""

import re

import numpy as np
import pandas as pd

from bankrisk.account_ratios import NEVER_ZERO
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.accounts.register_numbers import (
    NUMBERS,
    certificates,
    firms_of,
    places,
    rssds,
)
from bankrisk.ingest.layouts.series_cells import checked_series
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, has_columns, header_key
from bankrisk.series import DOMESTIC_SOURCE

_ITEMS = {
    "2170": "reported_assets",
    "3210": "reported_equity",
    "2200": "deposits",
    "5597": "uninsured_deposits",
    "2365": "brokered_deposits",
    "8274": "tier1_capital",
    "A223": "risk_weighted_assets",
    "2122": "loans",
    "1403": "nonaccrual_loans",
    "1407": "loans_90_days_late",
    "1406": "loans_30_days_late",
    "3123": "loan_loss_allowance",
    "2150": "foreclosed_property",
    "2143": "intangibles",
    "4301": "pretax_income_to_date",
    "4340": "net_income_to_date",
    "1754": "held_to_maturity_cost",
    "1771": "held_to_maturity_value",
    "1772": "available_for_sale_cost",
    "1773": "available_for_sale_value",
}
# The whole bank's first, and then its domestic offices'.
_SOURCES = dict.fromkeys(("RCFD", "RCFA", "RIAD"), "call-rcfd")
_SOURCES |= dict.fromkeys(("RCON", "RCOA"), DOMESTIC_SOURCE)
_CODE = re.compile(r"(rcfd|rcfa|rcfn|rcon|rcoa|riad)[a-z\d]{2}\d\d")
_SYNONYMS = {
    **NUMBERS,
    "date": "rssd9999 reportingperiodenddate wrdsreportdate repdte reportdate",
    "name": "rssd9017 financialinstitutionname rssd9010",
    "city": "rssd9130 financialinstitutioncity",
    "state": "rssd9200 financialinstitutionstate",
}


def _is_header(cells: list[str]) -> bool:
    return has_columns("rssd")(cells) and any(_CODE.fullmatch(header_key(c)) for c in cells)


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header, _SYNONYMS)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        if not table.has("date"):
            document.refuse("the call report does not say its quarter. Pass its end as --date.")
        # The FFIEC describes each code in a second header, and hides some cells.
        table.drop_rows((table.text("rssd") == "").to_numpy() & (np.arange(len(table.body)) == 0))
        table.body = table.body.replace("CONF", "")
        labels, dates = rssds(table), table.dates("date", "mdy")
        banks = {"certificate": certificates(table, optional=True), "name": table.text("name")}
        banks["place"] = places(table, "city", "state")
        parsed.add("observations", _amounts(table, labels, dates))
        rows = table.good_rows(label=labels, rssd=labels, date=dates, **banks)
        parsed.institutions |= firms_of(rows.sort_values("date", kind="stable"))
    document.settled["amounts"] = "thousands of dollars"
    if not parsed.tables:
        parsed.warnings.append(
            "It has none of the items that are read, so only its banks' names and numbers are kept."
        )
    return parsed


def _amounts(table: Table, labels: pd.Series, dates: pd.Series) -> list[pd.DataFrame]:
    columns = []
    for item, series in _ITEMS.items():
        taken = np.zeros(len(table.body), bool)
        for prefix in (prefix for prefix in _SOURCES if table.has(prefix + item)):
            values = table.numbers(prefix + item) / 1000
            values[taken | ((values == 0) & (series in NEVER_ZERO))] = np.nan
            taken |= ~np.isnan(values)
            columns.append(
                (series, _SOURCES[prefix], checked_series(table, prefix + item, series, values))
            )
    keys = {"institution": labels, "date": dates}
    return [
        table.good_rows(series=series, source=source, value=values, **keys).dropna(subset="value")
        for series, source, values in columns
    ]


LAYOUT = Layout("call_reports", "ratios", "call reports by MDRM code", _read)
