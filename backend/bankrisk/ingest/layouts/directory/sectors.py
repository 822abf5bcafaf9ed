"""What a sector column says of each row's firm, whatever the layout."""

import re
from dataclasses import replace

from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import InstitutionFacts, Parsed
from bankrisk.ingest.tables.table import FIRM_NAME_HEADERS, SECTOR_HEADERS, Table
from bankrisk.names import name_key, name_problem

_SIC_HEADERS, _GICS_HEADERS = ("sic", "siccd", "siccode"), ("ggroup", "gsector")
# The first that matches. Insurers and funds are financial too, so that word alone is no proof.
_WORDS = {
    None: r"^(|n/?a|#.*|nan|none|null|others?|unknown|unclassified)$",
    "nonbank": r"non ?(bank|financ)|insur|assur|versicher|asset manag|real estate|reit",
    "bank": r"ban[ckq]|thrift|savings|building soc|broker|credit inst",
    "financial": r"finan|^fin$|capital markets",
}
_SIC = {"bank": r"60\d\d|6211|6712", "financial": r"6[12]\d\d", None: r"0+|9999"}
_GICS = {"bank": r"4010", "financial": r"40|4020"}


def sector_of(text: str, header: str = "sector") -> str | None:
    """bank, nonbank or financial; None for a cell that says nothing."""
    if not re.fullmatch(r"\d+(\.0)?", text):
        key = name_key(text)
        return next((kind for kind, words in _WORDS.items() if re.search(words, key)), "nonbank")
    codes = _SIC if header in _SIC_HEADERS else _GICS if header in _GICS_HEADERS else {None: ".*"}
    code = text.removesuffix(".0")
    return next((kind for kind, known in codes.items() if re.fullmatch(known, code)), "nonbank")


def describe_firms(document: Document, parsed: Parsed) -> None:
    """Rows know their place in the file, so no layout has to read these columns itself."""
    for table in document.tables:
        if header := next(filter(table.has, SECTOR_HEADERS), None):
            _describe(table, header, parsed)


def _describe(table: Table, header: str, parsed: Parsed) -> None:
    sectors = table.text(header)
    names = table.text(next(filter(table.has, FIRM_NAME_HEADERS), FIRM_NAME_HEADERS[0]))
    for name, frame in parsed.tables.items():
        if "institution" not in frame:
            continue
        here = (frame["sheet"] == table.sheet.name) & frame["row"].isin(sectors.index)
        rows = frame.loc[here & (frame["institution"] != ""), ["institution", "row"]]
        rows = rows.drop_duplicates("institution", keep="last")
        # In a row of several firms, the sector is no one's.
        for label, row in rows.drop_duplicates("row", keep=False).itertuples(index=False):
            facts = parsed.institutions.get(label, InstitutionFacts())
            is_firms = not (name.startswith("bond") or name_problem(names[row]))
            parsed.institutions[label] = replace(
                facts,
                sector=sector_of(sectors[row], header),
                name=facts.name or (names[row] if is_firms else None),
            )
