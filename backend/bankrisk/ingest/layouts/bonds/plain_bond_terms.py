"""The plain layout of bond terms: a row per bond."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.bonds import cells as bond_cells
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import find_tables, has_columns

COLUMNS = ("bond", "institution", "issue_date", "maturity", "coupon_pct", "tier")
_FEATURES = (
    "callable",
    "puttable",
    "convertible",
    "floating",
    "sinking_fund",
    "secured",
    "guaranteed",
    "unit",
    "junior",
    "perpetual",
)


def _feature(text: str) -> str | None:
    return text.lower() if text.lower() in _FEATURES else None


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns(*COLUMNS))
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        features = table.terms("feature", _feature, f"one of {', '.join(_FEATURES)}", "")
        for column in ("maturity", "coupon_pct"):
            blank = table.text(column) == ""
            table.reject(blank & (features == ""), column, "is needed for a plain bond")
        bonds = table.good_rows(
            institution=table.names("institution"),
            bond=bond_cells.bond_ids(table, "bond"),
            **bond_cells.schedule(table, "issue_date", "coupon_pct", "settlement_days"),
            frequency=table.terms("frequency", bond_cells.frequency, "1, 2, 4 or 12", 2),
            day_count=table.terms("day_count", bond_cells.day_count, "30/360 or ACT/ACT", "30/360"),
            tier=table.terms("tier", bond_cells.tier, "senior or subordinated"),
            feature=features,
        )
        parsed.add("bond_terms", [bonds])
        parsed.ignored_columns(table.unread_headers())
    return parsed


LAYOUT = Layout("plain_bond_terms", "bonds", "plain bond terms", _read, COLUMNS)
