"""ICE's settlement prices of cleared single names. The clean upfront is 100 less the price.

An instrument is ticker.tier.currency.clause.coupon_bp.maturity. Only the current five-year
contract is kept, on a coupon of 100 bp where there is one.
"""

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import terms
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.cds.cells import BP
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, has_columns
from bankrisk.quant.rounding import tidy

_SYNONYMS = {"date": "clearingdate", "instrumentName": "instrument", "eodPrice": "settlementprice"}
_INSTRUMENT = (
    r"^(?P<institution>.+)\.(?P<tier>\w+)\.(?P<currency>[A-Z]{3})\.(?P<doc_clause>[CMX][RM](?:14)?)"
    r"\.(?P<coupon>\d{1,4})\.(?P<maturity>\d{4}-\d\d-\d\d)$"
)
_KEYS = ["institution", "date", "tier", "currency", "doc_clause"]
_MONTHS = 60


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns(*_SYNONYMS), _SYNONYMS)
    if not any(table.text("instrumentName").str.match(_INSTRUMENT).any() for table in tables):
        return None
    # It brings in Numba, which no other import should wait for.
    from bankrisk.quant.cds.contracts import Contracts

    quotes = pd.concat(map(_quotes, tables), ignore_index=True).dropna(subset="upfront")
    days = quotes["date"].to_numpy("datetime64[D]")
    current = Contracts.standard(days, np.array([_MONTHS])).maturities[:, 0].astype(str)
    kept = quotes[(quotes["maturity"] == current) & quotes["tier"].notna()]
    if len(quotes) and kept.empty:
        document.refuse("none of its contracts has the five-year maturity that was current.")
    distance = (kept["coupon"] - 100 * BP).abs()
    kept = kept[distance == distance.groupby([kept[key] for key in _KEYS]).transform("min")]
    parsed = Parsed()
    if others := len(quotes) - len(kept):
        parsed.warnings.append(f"{others:,} prices of other maturities or coupons were left out.")
    for ticker, name in dict(zip(kept["institution"], kept.pop("name"), strict=True)).items():
        parsed.institutions[ticker] = InstitutionFacts(name or None, kind="nonbank")
    parsed.add("cds_quotes", [kept.drop(columns="maturity")])
    return parsed


def _quotes(table: Table) -> pd.DataFrame:
    parts = table.text("instrumentName").str.extract(_INSTRUMENT)
    expected = "is not an instrument such as EXB.SNRFOR.USD.XR14.100.2028-12-20"
    table.reject(parts["institution"].isna(), "instrumentName", expected)
    prices = table.numbers("eodPrice")
    prices[prices == 0] = np.nan
    table.reject((prices < 0) | (prices >= 200), "eodPrice", "is not a price per 100")
    tiers = parts["tier"].fillna("").map(terms.tier)
    return table.good_rows(
        **parts.assign(tier=tiers, coupon=tidy(parts["coupon"].astype(float).to_numpy() * BP)),
        name=table.text("name"),
        date=table.dates("date"),
        tenor_months=_MONTHS,
        source="ice",
        spread=np.nan,
        upfront=tidy((100 - prices).round(10) / 100),
        recovery=np.nan,
    )


LAYOUT = Layout("ice", "cds", "ICE settlement prices", _read)
