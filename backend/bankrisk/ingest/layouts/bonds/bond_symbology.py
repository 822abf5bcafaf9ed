"""Bond terms in Bloomberg's words, for any number of issuers: a row per ISIN."""

import numpy as np
import pandas as pd

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.bonds import cells as bond_cells
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, has_columns

_COLUMNS = (
    "ticker",
    "isin",
    "name",
    "coupon",
    "cpn_type",
    "acc_first",
    "maturity",
    "mty_typ",
    "rank",
)
_SENIOR = ("sr unsecured", "unsecured", "sr preferred", "sr non preferred")


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns(*_COLUMNS))
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        bonds = _bonds(table)
        # A ticker covers a whole group: its banks, and the firms that it has taken over.
        for ticker, names in bonds.groupby("institution")["name"]:
            parsed.institutions[ticker] = InstitutionFacts(names.mode()[0], only_if_known=True)
        parsed.add("bond_terms", [bonds])
    return parsed


def _bonds(table: Table) -> pd.DataFrame:
    rank, redemption = (table.text(column).str.lower() for column in ("rank", "mty_typ"))
    frequencies = table.text("cpn_freq").replace("", "2").map(bond_cells.frequency)
    day_counts = table.text("dcc").replace("", "30/360").map(bond_cells.day_count)
    features = {
        "floating": table.text("cpn_type").str.lower() != "fixed",
        "callable": redemption.str.contains("call"),
        "puttable": redemption.str.contains("put"),
        "convertible": redemption.str.contains("conv"),
        "sinking_fund": redemption.str.contains("sink"),
        "junior": rank.str.startswith("jr"),
        "secured": rank.str.contains("lien|^secured"),
        "other": ~rank.isin([*_SENIOR, "subordinated"])
        | (redemption != "at maturity")
        | frequencies.isna()
        | day_counts.isna(),
    }
    return table.good_rows(
        institution=table.names("ticker"),
        name=table.names("name"),
        bond=bond_cells.bond_ids(table, "isin"),
        **bond_cells.schedule(table, "acc_first", "coupon", "days_settle"),
        frequency=frequencies.fillna(2).astype(int),
        day_count=day_counts.fillna("30/360"),
        tier=np.where(rank.str.contains("subordinated"), "subordinated", "senior"),
        feature=np.select(list(features.values()), list(features), ""),
    )


LAYOUT = Layout("bond_symbology", "bonds", "bond terms by ISIN and ticker", _read)
