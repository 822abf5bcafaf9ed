"""OptionMetrics price files. Strikes are in thousandths, and there is no share price."""

from bankrisk.ingest import option_cells, option_tables
from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.table import find_tables, has_columns

_COLUMNS = ("cp_flag", "strike_price", "best_bid", "best_offer")
# Its symbols are not padded as the OCC's are, and the columns say all that they do.
_CONTRACT = option_cells.ContractColumns(symbol="")
# In thousandths this is a strike of 1: a whole file below it has been divided already.
_LOWEST_TYPICAL_STRIKE = 1000


def _read(document: Document) -> Parsed | None:
    found = find_tables(document, has_columns(*_COLUMNS))
    if not found:
        return None
    parsed = Parsed()
    for table in map(option_tables.in_plain_words, found):
        if len(table.body) and not (table.numbers("strike") >= _LOWEST_TYPICAL_STRIKE).any():
            document.refuse(
                "OptionMetrics gives strikes in thousandths, and these are too low for that. If "
                "they are per share, pass --map strike=strike_price."
            )
        document.settled["strikes"] = "thousandths"
        contracts = option_cells.contracts(table, _CONTRACT, strike_unit=0.001)
        contracts["root"] = table.text("symbol").str.replace(r"[ .].*", "", regex=True)
        contracts["standard"] = table.text("ss_flag").isin(["", "0"])
        rows = option_tables.quotes(table, contracts, source="optionmetrics")
        option_tables.add_vendor_chain(parsed, rows)
    return parsed


LAYOUT = Layout("optionmetrics", "options", "OptionMetrics prices", _read, in_parts=True)
