"""A name map: each row pairs a Datastream CDS series with its firm's Bloomberg security.

Columns are found by what they hold. One of only 0 and 1 marks, with 1, the pairs that are wrong.
"""

import pandas as pd

from bankrisk.ingest.document import Document, Sheet
from bankrisk.ingest.layouts.accounts.bloomberg_fundamentals import security_named_in
from bankrisk.ingest.layouts.cds.datastream import firm_named_in
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed, some
from bankrisk.ingest.tables.table import header_rows


def _read(document: Document) -> Parsed | None:
    found = {
        sheet.name: sheet
        for sheet, _, cells in header_rows(document)
        if any(map(security_named_in, cells)) and any(map(firm_named_in, cells))
    }
    if not found:
        return None
    pairs = pd.concat(map(_pairs, found.values()))
    good = pairs[~pairs["wrong"]].drop_duplicates()
    ambiguous = good.duplicated("firm", keep=False) | good.duplicated("security", keep=False)
    parsed = Parsed()
    for pair in good[~ambiguous].itertuples():
        facts = InstitutionFacts(kind="nonbank", security=pair.security)
        parsed.institutions[pair.firm] = facts
    for left_out, why in (
        (pairs[pairs["wrong"]], "the file marks them as wrong, or Bloomberg knew no such security"),
        (good[ambiguous], "the firm or the security is in another pair too"),
    ):
        if len(left_out):
            firms = some(left_out["firm"].tolist())
            parsed.warnings.append(f"Pairs not joined, because {why}: {firms}.")
    if not parsed.institutions:
        document.refuse(f"no pair can be used. {' '.join(parsed.warnings)}")
    return parsed


def _pairs(sheet: Sheet) -> pd.DataFrame:
    cells = sheet.cells
    names = {
        "firm": cells.map(firm_named_in).bfill(axis=1).iloc[:, 0],
        "security": cells.map(security_named_in).bfill(axis=1).iloc[:, 0],
    }
    pairs = pd.DataFrame(names).dropna()
    rows = cells.loc[pairs.index]
    marks = rows.loc[:, rows.isin(["0", "1", ""]).all()]
    unknown = rows.map(lambda text: text.startswith("#N/A")).any(axis=1)
    return pairs.assign(wrong=(marks == "1").any(axis=1) | unknown)


LAYOUT = Layout("bloomberg_names", "institutions", "Datastream-Bloomberg name maps", _read)
