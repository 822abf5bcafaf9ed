"""The plain layout of institutions: names, aliases and exit dates."""

import pandas as pd

from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed
from bankrisk.ingest.tables.table import find_tables, has_columns

_COLUMNS = ("institution", "name")


def _is_header(cells: list[str]) -> bool:
    return has_columns(*_COLUMNS)(cells) and not has_columns("date")(cells)


def _kind(text: str) -> str | None:
    kind = text.lower().replace("-", "")
    return kind if kind in ("bank", "nonbank") else None


def _country(text: str) -> str | None:
    return text.upper() if len(text) == 2 and text.isascii() and text.isalpha() else None


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        labels = table.names("institution")
        table.reject(labels.duplicated(), "institution", "is listed twice")
        rows = table.good_rows(
            label=labels,
            name=table.names("name"),
            kind=table.terms("kind", _kind, "bank or nonbank", ""),
            country=table.terms("country", _country, "a two-letter country code", ""),
            exited_on=table.dates("exited_on", optional=True),
            aliases=table.text("aliases"),
        )
        for row in rows.itertuples():
            exited_on = None if pd.isna(row.exited_on) else row.exited_on.date()
            stated = {field: getattr(row, field) for field in ("name", "kind", "country")}
            stated["exited_on"] = exited_on
            parsed.institutions[row.label] = InstitutionFacts(
                name=row.name,
                stated={field: value for field, value in stated.items() if value},
                aliases=tuple(filter(None, map(str.strip, row.aliases.split("|")))),
            )
        parsed.ignored_columns(table.unread_headers())
    return parsed


LAYOUT = Layout(
    "plain_institutions", "institutions", "plain institutions", _read, _COLUMNS, order=1
)
