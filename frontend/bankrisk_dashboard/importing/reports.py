"""What an import did, or would do, as the page shows it."""

from typing import Any

from dash import html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.formatting import some
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.importing.words import TABLES

_OUTCOMES = {"dry_run": "Ready to import", "stored": "Imported", "unchanged": "Nothing new"}


def outcome(name: str, report: Json | None, refusal: str | None, advice: list[Any]) -> html.Div:
    """A file refused for its bad rows has a report too, of what the rest would give."""
    state = "Refused" if refusal or not report else _OUTCOMES[report["status"]]
    badge = html.Span(state, className=f"state {'refused' if refusal else 'accepted'}")
    cause = refusal and html.P(refusal.removeprefix(f"{name}: "), className="problem")
    parts = [html.H3([name, " ", badge]), cause, *advice, *(details(report) if report else [])]
    return html.Div(parts, className="report")


def details(report: Json) -> list[Any]:
    names = report.get("institutions", [])
    facts = {
        "Layout": report.get("layout_title"),
        "Read as": "; ".join(f"{what}: {how}" for what, how in report.get("read_as", {}).items()),
        "Matched": some([_match(name) for name in names if not name["new"]]),
        "New institutions": some([_match(name) for name in names if name["new"]]),
        "Columns ignored": some(report.get("ignored_columns", [])),
    }
    listed = [
        part for label, text in facts.items() if text for part in (html.Dt(label), html.Dd(text))
    ]
    warnings = [text for text in report["warnings"] if not text.startswith("Columns ignored")]
    return [
        html.Dl(listed, className="facts") if listed else None,
        _rows_accepted(report["tables"]) if report.get("tables") else None,
        _rows_rejected(report) if report.get("rejected") else None,
        *map(cards.notice, warnings),
    ]


def _match(name: Json) -> str:
    same = name["written"] == name["institution"]
    return str(name["written"]) if same else f"{name['written']} → {name['institution']}"


def _rows_accepted(written: list[Json]) -> Any:
    rows = [
        [
            TABLES.get(table["table"], table["table"]),
            formatting.day(table["first_date"]),
            formatting.day(table["last_date"]),
            *(f"{table[count]:,}" for count in ("added", "corrected", "unchanged")),
        ]
        for table in written
    ]
    return tables.table(["Data", "From", "To", "New", "Corrected", "Unchanged"], rows, (3, 4, 5))


def _rows_rejected(report: Json) -> Any:
    rows = [[row["place"], row["cause"]] for row in report["rejected_rows"]]
    shown = f", of which the first {len(rows)}" if report["rejected"] > len(rows) else ""
    summary = html.Summary(f"Rows rejected: {report['rejected']:,}{shown}")
    return html.Details([summary, tables.table(["Place", "Reason"], rows)], open=len(rows) <= 10)
