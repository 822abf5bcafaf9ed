"""The plain layout of CDS quotes: a row per date, institution and tenor."""

import numpy as np
import pandas as pd

from bankrisk.ingest import terms
from bankrisk.ingest.cds_cells import BP, checked_spreads, recoveries
from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.table import Table, find_tables, has_columns
from bankrisk.quant.rounding import tidy

_SUSPICIOUSLY_LOW = 3 * BP


def _is_header(cells: list[str]) -> bool:
    return any(has_columns("date", "tenor", quote)(cells) for quote in ("spread_bp", "upfront_pct"))


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        quotes = _quotes(table)
        quoted = quotes["spread"].notna() | quotes["upfront"].notna()
        if not quoted.all():
            parsed.warnings.append(f"{(~quoted).sum():,} rows have no quote and were left out.")
        if quotes["spread"].dropna().median() < _SUSPICIOUSLY_LOW:
            parsed.warnings.append(
                "Most spreads are under 3 bp. If spread_bp holds percent or decimals, "
                "correct the file and import it again."
            )
        parsed.add("cds_quotes", [quotes[quoted]])
        parsed.ignored_columns(table.unread_headers())
    return parsed


def _quotes(table: Table) -> pd.DataFrame:
    institution = table.document.options.institution
    if not table.has("institution") and not institution:
        table.document.refuse("there is no column 'institution'. Add one, or pass --institution.")
    spreads = checked_spreads(table, "spread_bp", table.numbers("spread_bp") * BP)
    coupons = checked_spreads(table, "coupon_bp", table.numbers("coupon_bp") * BP)
    upfronts = tidy(table.numbers("upfront_pct") / 100)
    for column in ("spread_bp", "coupon_bp"):
        table.reject(table.percent_signs(column), column, "is in percent, not basis points")
    table.reject(spreads == 0, "spread_bp", "is not a quote; leave the cell blank")
    table.reject(np.abs(upfronts) >= 1, "upfront_pct", "is more than the notional")
    table.reject(np.isfinite(upfronts) & np.isnan(coupons), "upfront_pct", "needs a coupon_bp")
    return table.good_rows(
        institution=table.names("institution") if table.has("institution") else institution,
        date=table.dates("date"),
        tenor_months=table.terms("tenor", terms.cds_tenor_months, "a tenor such as 6M or 5Y"),
        tier=table.terms("tier", terms.tier, "senior or subordinated", "senior"),
        currency=table.terms("currency", terms.currency, "a currency such as EUR", "USD"),
        doc_clause=table.terms("doc_clause", terms.doc_clause, "CR, MR, MM or XR (or XR14)", ""),
        source="plain",
        spread=spreads,
        coupon=coupons,
        upfront=upfronts,
        recovery=recoveries(table, "recovery"),
    )


LAYOUT = Layout(
    "plain_cds", "cds", "plain CDS quotes", _read, ("date", "institution", "tenor", "spread_bp")
)
