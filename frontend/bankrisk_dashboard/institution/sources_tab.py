"""Where an institution's numbers come from: the day's quotes, and each model's last fit."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Tab, View
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.components.flags import badge
from bankrisk_dashboard.institution.readings import readings

_OUTCOMES = {"fitted": "Fitted", "skipped": "No\u00a0estimate", "failed": "Failed"}


def _render(view: View, institution: Json) -> Content:
    return [
        _flags_card(view, institution),
        _quotes_card(view, institution),
        _fits_card(view, institution),
        cards.card("Known as", cards.footnote("; ".join(institution["aliases"]))),
    ]


def _flags_card(view: View, institution: Json) -> Any:
    """Charts do not show flags, so count them over the last year of each market's main measure."""
    rows = []
    for reading in readings(view, institution["id"], with_peers=False):
        days = [set(flags.split(";")) for flags in reading.last_year["flags"]]
        counts = [
            html.Div(
                [badge(flag), f" on {count} of them. {flag['description']}"], className="long-words"
            )
            for key, flag in view.flags.items()
            if key != "simulated" and (count := sum(key in flags for flags in days))
        ]
        name = html.Span(reading.gauge.label, className="row-name")
        rows.append((name, formatting.day(reading.date), len(days), counts or "No flags"))
    headers = ["Measure", "Last value", "Days with a value", "Flags"]
    explanation = "In the year up to each measure's last value."
    table = tables.table(headers, rows, numbers=(1, 2))
    return cards.card("Coverage and flags", table, explanation=explanation) if rows else None


def _quotes_card(view: View, institution: Json) -> Any:
    day = max((row["date"] for row in view.latest("cds_spread", institution["id"])), default=None)
    if day is None:
        return cards.card("CDS quotes", cards.why_empty(view.last_fit("hazard", institution["id"])))
    quotes = view.api.get("/cds/quotes", institution=institution["id"], date=day).data
    imports = {n: view.api.get(f"/imports/{n}").data for n in {q["import_id"] for q in quotes}}
    spread, share = view.measures["cds_spread"], view.measures["cds_pd"]
    rows = [
        (
            f"{formatting.tenor(quote['tenor_months'] / 12)} {formatting.tier(quote['tier'])}",
            formatting.quantity(quote["spread"], spread)
            if quote["upfront"] is None
            else f"{formatting.quantity(quote['upfront'], share)} upfront",
            "assumed"
            if quote["recovery"] is None
            else formatting.quantity(quote["recovery"], share),
            " ".join([quote["source"], quote["currency"], quote["doc_clause"]]),
            imports[quote["import_id"]]["file_name"],
            formatting.moment(imports[quote["import_id"]]["known_at"]),
            "Yes" if quote["used"] else "No",
        )
        for quote in sorted(quotes, key=lambda quote: (not quote["used"], quote["tier"]))
    ]
    headers = ["Contract", "Quote", "Recovery", "Source", "File", "Imported", "Used"]
    return cards.card(
        f"CDS quotes, {formatting.day(day)}",
        tables.table(headers, rows, numbers=(1, 2)),
        explanation="A curve is built from the day's fullest source and currency, never a blend.",
    )


def _fits_card(view: View, institution: Json) -> Any:
    fits = view.api.get("/fits", institution=institution["id"], latest=True).data
    by_model = {fit["model"]: fit for fit in fits}
    rows = [
        (
            dcc.Link(model["name"], href=view.link("methods", model["method"])),
            _OUTCOMES[fit["status"]],
            formatting.moment(fit["known_at"]).replace(" ", "\u00a0"),
            html.Span(
                fit["reason"] or (cards.calibration_note(fit) if fit["calibration_id"] else ""),
                className="long-words",
            ),
        )
        for model in view.models.values()
        if (fit := by_model.get(model["id"]))
    ]
    return cards.card("Last fits", tables.table(["Model", "Outcome", "Run", "Note"], rows))


TAB = Tab("sources", "Data quality", _render, order=90)
