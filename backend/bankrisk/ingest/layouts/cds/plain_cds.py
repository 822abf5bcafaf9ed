"""CDS quotes in a row per date, institution and tenor: spreads, or upfronts on a coupon."""

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import units
from bankrisk.ingest.cells.labels import describe
from bankrisk.ingest.cells.vocabulary import KEYS, VOLUME
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.cds import grids
from bankrisk.ingest.layouts.cds.cells import BP, checked_spreads
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.grid_headers import TENOR_COLUMNS
from bankrisk.ingest.tables.quote_grids import QuoteGrid
from bankrisk.ingest.tables.table import Table, find_tables, header_key
from bankrisk.quant.arrays import Floats
from bankrisk.quant.rounding import tidy

_SYNONYMS = {
    **KEYS,
    "spread_bp": "spreadbps spreadinbp spreadbasispoints cdsspreadbp cdsspreadbps parspreadbp "
    "parspreadbps midspreadbp cdsbp cdsbps midbp midbps premiumbp quotedspreadbp",
    "spread_pct": "spreadpercent spreadinpct cdsspreadpct parspreadpct cdspct midpct",
    "spread": "parspread cdsspread midspread spreadmid quotedspread conventionalspread cds "
    "cdspremium premium cdsparspread compositespread convspread",
    "upfront_pct": "upfrontpoints pointsupfront upfrontpts puf upfrontpercent",
    "coupon_bp": "couponbps runningcouponbp runningcouponbps runningbp fixedcouponbp",
    "coupon": "runningcoupon fixedcoupon running couponpct",
    "bid": "bidbp bidbps bidspread spreadbid",
    "ask": "askbp askbps askspread spreadask offer offerbp",
}
_SPREADS = {"spread_bp": "bp", "spread_pct": "percent", "spread": None}
_OF_EXCHANGES = {"strike", "permno", *VOLUME.split()}
_SUSPICIOUSLY_LOW = 3 * BP


def _is_header(cells: list[str]) -> bool:
    keys = set(map(header_key, cells))
    quotes = set(map(header_key, (*_SPREADS, "upfront_pct", "upfront")))
    two_sided = {"bid", "ask", "institution"} <= keys and not keys & _OF_EXCHANGES
    has_tenor = keys & set(map(header_key, TENOR_COLUMNS))
    return bool(has_tenor and (keys & quotes or two_sided)) and not keys & {"isin", "cusip"}


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header, _SYNONYMS)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        grids.without_other_contracts(table, parsed)
        quotes = _quotes(QuoteGrid(table), parsed)
        quoted = quotes["spread"].notna() | quotes["upfront"].notna()
        if not quoted.all():
            parsed.warnings.append(f"{(~quoted).sum():,} rows have no quote and were left out.")
        if quotes["spread"].dropna().median() < _SUSPICIOUSLY_LOW:
            parsed.warnings.append(
                "Most spreads are under 3 bp. If they are percent or decimals, withdraw this "
                "import, correct the header and import the file again."
            )
        parsed.add("cds_quotes", [quotes[quoted]])
        parsed.ignored_columns(table.unread_headers())
    return parsed


def _quotes(grid: QuoteGrid, parsed: Parsed) -> pd.DataFrame:
    table = grid.table
    column, spreads = _spreads(grid)
    coupons, upfronts = np.full((2, len(spreads)), np.nan)
    # A par spread stands alone, whatever the file lists beside it.
    position = table.position(column)
    if position is None or not header_key(table.headers[position]).startswith("par"):
        coupons, upfronts = _coupons(table), _upfronts(table)
    upfront = "upfront" if table.has("upfront") else "upfront_pct"
    table.reject(np.abs(upfronts) >= 1, upfront, "is more than the notional")
    table.reject(np.isfinite(upfronts) & np.isnan(coupons), upfront, "needs a coupon_bp")
    return table.good_rows(
        institution=grids.row_institutions(grid, parsed),
        tenor_months=grids.row_tenors(grid),
        **grids.contract_terms(grid),
        source="plain",
        spread=spreads,
        coupon=coupons,
        upfront=upfronts,
    )


def _spreads(grid: QuoteGrid) -> tuple[str, Floats]:
    """The column of spreads, or else the middle of bid and ask."""
    table, stated = grid.table, next(filter(grid.table.has, _SPREADS), None)
    names = [stated] if stated else [side for side in ("bid", "ask") if table.has(side)]
    if not stated and (len(names) < 2 or table.has("upfront_pct") or table.has("upfront")):
        return "spread_bp", np.full(len(table.body), np.nan)
    columns = [(name, _SPREADS.get(name) or _unit(grid, name)) for name in names]
    sides = units.as_decimals(table, columns, units.SPREADS)
    for name, side in zip(names, sides, strict=True):
        table.reject(side == 0, name, "is not a quote; leave the cell blank")
        side[:] = checked_spreads(table, name, side)
    return names[0], sides[0] if stated else tidy(np.mean(sides, axis=0))


def _unit(grid: QuoteGrid, name: str) -> str | None:
    position = grid.table.position(name)
    if position is None:
        return None
    return describe(grid.table.headers[position]).unit or grid.stated_unit(grid.label(position))


def _coupons(table: Table) -> Floats:
    """Coupons run from 25 to 1,000 bp, so that a bare 100, 1 or 0.01 can mean only one thing."""
    if not table.has("coupon") or table.has("coupon_bp"):
        table.reject(table.percent_signs("coupon_bp"), "coupon_bp", "is in percent, not bp")
        return checked_spreads(table, "coupon_bp", table.numbers("coupon_bp", in_bp=True) * BP)
    values = table.numbers("coupon", in_bp=True)
    in_percent = table.percent_signs("coupon") | ((values > 0.1) & (values <= 10))
    scales = np.select([in_percent, values > 10], [0.01, BP], 1.0)
    return checked_spreads(table, "coupon", values * scales)


def _upfronts(table: Table) -> Floats:
    if not table.has("upfront") or table.has("upfront_pct"):
        return tidy(table.numbers("upfront_pct") / 100)
    values = table.numbers("upfront")
    bare = np.abs(values[~table.percent_signs("upfront") & (values != 0) & ~np.isnan(values)])
    if len(bare) and bare.max() < 1:
        table.document.refuse(
            f"upfronts such as {bare[0]:g} could be points or fractions of the notional. For "
            "points, pass --map upfront_pct=upfront. Write fractions in percent."
        )
    return tidy(values / 100)


LAYOUT = Layout(
    "plain_cds",
    "cds",
    "plain CDS quotes",
    _read,
    ("date", "institution", "tenor", "spread_bp"),
    in_parts=True,
)
