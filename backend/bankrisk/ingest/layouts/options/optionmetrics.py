"""OptionMetrics price files. Strikes are in thousandths, and there is no share price."""

import pandas as pd

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.options import cells as option_cells
from bankrisk.ingest.layouts.options import tables as option_tables
from bankrisk.ingest.layouts.options.columns import in_plain_words
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import find_tables, has_columns

# Its symbols are not padded as the OCC's are, and the columns say all that they do.
_CONTRACT = option_cells.ContractColumns(symbol="")
_FEW = 0.05


def _read(document: Document) -> Parsed | None:
    per_share = "strike" in document.options.mapped
    found = find_tables(document, has_columns("cp_flag", "strike" if per_share else "strike_price"))
    tables = [table for table in map(in_plain_words, found) if table.has("bid")]
    if not tables:
        return None
    parsed = Parsed()
    document.settled["strikes"] = "per share" if per_share else "thousandths"
    for table in tables:
        contracts = option_cells.contracts(table, _CONTRACT, strike_unit=1 if per_share else 0.001)
        contracts["root"] = table.text("symbol").str.replace(r"[ .].*", "", regex=True)
        contracts["standard"] = table.text("ss_flag").isin(["", "0"])
        rows = option_tables.quotes(table, contracts, source="optionmetrics")
        if not per_share and _were_divided_already(rows):
            document.refuse(
                "OptionMetrics gives strikes in thousandths, and these are too low for that. If "
                "they are per share, pass --map strike=strike_price."
            )
        option_tables.add_vendor_chain(parsed, rows)
    return parsed


def _were_divided_already(rows: pd.DataFrame) -> bool:
    """Divided twice, every strike is under 1, or puts are bid above their strikes."""
    puts = rows[~rows["is_call"]]
    return bool(rows["strike"].max() < 1 or (puts["bid"] > puts["strike"]).mean() > _FEW)


LAYOUT = Layout("optionmetrics", "options", "OptionMetrics prices", _read, in_parts=True)
