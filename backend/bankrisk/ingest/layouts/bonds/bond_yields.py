"""Yields to maturity by ISIN, such as the holdings of a bond fund."""

import numpy as np
import pandas as pd

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.bonds import cells as bond_cells
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import find_tables, has_columns


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns("date", "isin", "yield_to_maturity"))
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        yields = bond_cells.yields(table, "yield_to_maturity")
        # A fund also lists its cash, which has no ISIN.
        unusable = np.isnan(yields) | table.text("isin").isin(["", "-"]).to_numpy()
        if unusable.any():
            parsed.warnings.append(
                f"{unusable.sum():,} rows have no ISIN or yield and were left out."
            )
            table.drop_rows(unusable)
        quotes = table.good_rows(
            bond=bond_cells.bond_ids(table, "isin"),
            date=table.dates("date"),
            source="holdings",
            reference="",
            settlement=pd.NaT,
            price=np.nan,
            yield_to_maturity=yields[~unusable],
        )
        parsed.add("bond_trades", [quotes])
    return parsed


LAYOUT = Layout("bond_yields", "bonds", "bond yields by ISIN", _read)
