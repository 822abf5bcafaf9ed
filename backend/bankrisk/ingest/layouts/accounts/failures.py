"""The FDIC's failures: BankFind's table, which has rescues too, and the Failed Bank List."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.accounts.register_numbers import certificates, firms_of
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import find_tables, has_columns

FAILURE_FIELDS = ("CERT", "NAME", "FAILDATE", "RESTYPE")
_SYNONYMS = {"name": "bankname", "faildate": "closingdate"}
_KINDS = {"failure": "failure", "assistance": "rescue"}


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns("cert", "name", "faildate"), _SYNONYMS)
    parsed = Parsed()
    for table in tables:
        rows = table.good_rows(
            certificate=certificates(table, optional=True),
            date=table.dates("faildate", "mdy"),
            kind=table.terms(
                "restype", lambda text: _KINDS.get(text.lower()), "FAILURE or ASSISTANCE", "failure"
            ),
            name=table.names("name").str.split().str.join(" "),
            source="fdic" if table.has("restype") else "fdic-list",
        )
        if unnumbered := int((rows["certificate"] == "").sum()):
            parsed.warnings.append(f"{unnumbered:,} rows have no certificate and were left out.")
        rows = rows[rows["certificate"] != ""].drop_duplicates(["certificate", "date", "kind"])
        parsed.add("failures", [rows])
        parsed.institutions |= firms_of(rows.assign(label=rows["certificate"]))
    return parsed if tables else None


LAYOUT = Layout("fdic_failures", "ratios", "FDIC failures", _read)
