"""What the layouts of market caps and balance sheets share. Amounts are stored in millions."""

import pandas as pd

from bankrisk.ingest.cells import fields, money
from bankrisk.ingest.document import Document
from bankrisk.ingest.tables.table import Table
from bankrisk.quant.rounding import tidy


def vendors_unit(table: Table) -> str | None:
    """CRSP counts in thousands and Compustat in millions, and neither says so."""
    return "thousands" if table.has("permno") else "millions" if table.has("gvkey") else None


def in_millions(document: Document, rows: pd.DataFrame, usual: str | None = None) -> pd.DataFrame:
    """Observations whose column `money` holds the unit that the file states, or a blank."""
    values = rows["value"].to_numpy(copy=True)
    amounts = rows["series"].isin(fields.AMOUNTS).to_numpy()
    groups = rows["series"].map({series: money.group_of(series) for series in fields.AMOUNTS})
    for group, stated in rows.assign(series=groups)[amounts].groupby(["series", "money"]).groups:
        alike = ((groups == group) & (rows["money"] == stated)).to_numpy()
        scale = money.scale(document, group, values[alike], stated or None, usual)
        values[alike] = tidy(values[alike] * scale)
    return rows.drop(columns="money").assign(value=values)


def implied_liabilities(rows: pd.DataFrame) -> pd.DataFrame:
    """Assets less book equity, on the days without stated liabilities."""
    keys = ["institution", "date"]
    equity = rows.loc[rows["series"] == "book_equity", [*keys, "value"]].drop_duplicates()
    both = rows[rows["series"] == "assets"].merge(equity.rename(columns={"value": "equity"}))
    stated = pd.MultiIndex.from_frame(rows.loc[rows["series"] == "liabilities", keys])
    both = both[~pd.MultiIndex.from_frame(both[keys]).isin(stated)]
    both = both.assign(
        series="liabilities", value=tidy((both["value"] - both["equity"]).to_numpy())
    )
    return both[both["value"] > 0].drop(columns="equity")
