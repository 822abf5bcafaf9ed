"""Bond terms in Bloomberg's words or other usual ones, for any issuers: a row per ISIN."""

import re

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import terms
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.bonds import cells as bond_cells
from bankrisk.ingest.layouts.bonds.bond_yields import valuations
from bankrisk.ingest.layouts.bonds.plain_bond_terms import COLUMNS as PLAIN_COLUMNS
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, has_columns

_COLUMNS = ("isin", "institution", "coupon", "acc_first", "maturity")
_FLAGS = ("callable", "puttable", "convertible", "sinking_fund", "perpetual")
_SENIOR = re.compile(
    r"(sr |senior )?(unsecured|preferred|non[ -]preferred)( notes?)?|senior notes?"
)
_SUBORDINATED = re.compile(r"(sr |senior )?subordinated( unsecured| notes?)?")


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns(*_COLUMNS), bond_cells.SYNONYMS)
    if not tables or find_tables(document, has_columns(*PLAIN_COLUMNS)):
        return None
    parsed = Parsed()
    for table in tables:
        if not table.has("tier"):
            document.refuse(
                "no column gives the bonds' rank. If all are senior, pass --fill tier=senior."
            )
        bonds = _bonds(table)
        # A vendor lists whole markets, and a ticker covers a group with the firms it has bought.
        is_vendors = table.has("cpn_type") and table.has("mty_typ") and table.has("name")
        for ticker, names in bonds.groupby("institution")["name"]:
            name = names.mode()[0] or None
            parsed.institutions[ticker] = InstitutionFacts(name, only_if_known=is_vendors)
        parsed.add("bond_terms", [bonds])
        if table.has("date") and any(map(table.has, ("yield_to_maturity", "clean_price", "price"))):
            parsed.add("bond_trades", [valuations(table, parsed)])
    return parsed


def _bonds(table: Table) -> pd.DataFrame:
    rank, redemption, kind = (table.text(c).str.lower() for c in ("tier", "mty_typ", "cpn_type"))
    frequencies = table.text("cpn_freq").replace("", "2").map(bond_cells.frequency)
    day_counts = table.text("dcc").replace("", "30/360").map(bond_cells.day_count)
    tiers = rank.map(_tier)
    flags = {name: table.text(name).str.fullmatch(r"(?i)y|yes|true|1") for name in _FLAGS}
    features = {
        "floating": ~kind.str.fullmatch("fixed( rate)?|fix|f|plain vanilla fixed coupon")
        & table.has("cpn_type"),
        "callable": redemption.str.contains("call")
        | flags["callable"]
        | table.text("call_date").str.contains(r"\d"),
        "puttable": redemption.str.contains("put") | flags["puttable"],
        "convertible": redemption.str.contains("conv") | flags["convertible"],
        "sinking_fund": redemption.str.contains("sink") | flags["sinking_fund"],
        "junior": rank.str.contains("^jr|junior|at1|tier 1"),
        "secured": rank.str.contains(r"lien|\bsecured|covered"),
        "perpetual": flags["perpetual"],
        "other": tiers.isna()
        | (~redemption.isin(["at maturity", "bullet"]) & table.has("mty_typ"))
        | (table.text("maturity") == "")
        | frequencies.isna()
        | day_counts.isna(),
    }
    is_subordinated = (tiers == "subordinated") | rank.str.contains(r"\bsubordinated")
    return table.good_rows(
        institution=table.names("institution"),
        name=table.text("name"),
        bond=bond_cells.bond_ids(table, "isin"),
        **bond_cells.schedule(table, "acc_first", "coupon", "days_settle", is_stated=False),
        frequency=frequencies.fillna(2).astype(int),
        day_count=day_counts.fillna("30/360"),
        tier=np.where(is_subordinated, "subordinated", "senior"),
        feature=np.select(list(features.values()), list(features), ""),
    )


def _tier(rank: str) -> str | None:
    if _SENIOR.fullmatch(rank):
        return "senior"
    return "subordinated" if _SUBORDINATED.fullmatch(rank) else terms.tier(rank)


LAYOUT = Layout("bond_symbology", "bonds", "bond terms by ISIN and issuer", _read)
