"""An institution's bond spread curve, the bonds behind it, and its history."""

from typing import Any

from dash import dcc

from bankrisk_dashboard.charts.history import history_figure
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Tab, View
from bankrisk_dashboard.components import cards, controls, tables
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.flags import flag_badges, flag_explanations
from bankrisk_dashboard.slopes import forecasts, words
from bankrisk_dashboard.slopes.charts import bond_curve_figure

_MEASURE, _MODEL = "bond_spread", "bond_curves"


def _render(view: View, institution: Json) -> Content:
    firm, measure = institution["id"], view.measures[_MEASURE]
    latest = view.latest(_MEASURE, firm)
    if not latest:
        return [cards.measure_card(view, measure, cards.why_empty(view.last_fit(_MODEL, firm)))]
    tiers = [
        tier for _, tier in sorted({(row["date"], row["tier"]) for row in latest}, reverse=True)
    ]
    tier = view.choice("rank", tiers)
    day = max(row["date"] for row in latest if row["tier"] == tier)
    rows = [row for row in latest if (row["tier"], row["date"]) == (tier, day)]
    notes = view.api.get(
        "/day-notes", institution=firm, model=_MODEL, start=day, end=view.date
    ).data
    notes = [note for note in notes if note["tier"] == tier]
    details = notes[-1]["details"]
    curve = chart(view, "bond-curve", bond_curve_figure(rows, details, measure), 320)
    return [
        len(tiers) > 1
        and controls.select("rank", "Rank", {t: t.capitalize() for t in tiers}, tier),
        len(notes) > 1
        and cards.notice(
            f"The trades to {formatting.day(notes[0]['date'])} give no curve. {notes[0]['reason']}"
        ),
        _headlines(view, rows, details),
        cards.measure_card(
            view,
            measure,
            curve,
            cards.footnote(
                "The band is a 95% interval. Hollow points lie outside the bonds traded, and none "
                "is given far outside. "
                "Bonds that traded earlier in the quarter are moved with the curve to this day."
            ),
            title=f"{tier.capitalize()} bond curve, {formatting.day(day)}",
        ),
        flag_explanations(view, rows),
        cards.columns(_bonds_card(details), _history_card(view, firm, tier)),
        _forecast_card(view, firm, day, tier),
    ]


def _headlines(view: View, rows: list[Json], details: Json) -> Any:
    points = {row["horizon"]: row for row in rows}

    def tile(label: str, ends: list[int], value: str, note: str | None = None) -> Any:
        if not set(ends) <= points.keys():
            return cards.figure_tile(label, formatting.ABSENT, "Far outside the bonds traded")
        badges = flag_badges(view, [points[years] for years in ends])
        return cards.figure_tile(label, f"{value}\u00a0bp", note, badges)

    error = f"Standard error {words.bp(details['standard_errors']['5'])} bp"
    slopes = [
        tile(
            f"Slope, {words.slope_name(name)}",
            list(map(int, name.split("-"))),
            words.bp(details["slopes"][name], signed=True),
        )
        for name in words.SLOPES
    ]
    spread = tile("5Y spread", [5], words.bp(points.get(5, {}).get("value")), error)
    return cards.figures(spread, *slopes)


def _bonds_card(details: Json) -> Any:
    rows = [
        (
            bond["bond"],
            formatting.number(bond["years"], 1),
            bond["trades"],
            words.bp(bond["z_spread"]),
            words.bp(bond["yield_error"], 1, signed=True),
        )
        for bond in details["bonds"]
    ]
    headers = ["Bond", "Years to run", "Trades", "Traded at, bp", "Above the model, bp"]
    return cards.card(
        "The bonds behind it",
        tables.table(headers, rows, range(1, 5)),
        explanation=f"{details['trades_used']:,} of the quarter's {details['trades']:,} trades "
        f"were used. The typical pricing error is {words.bp(details['yield_rmse'], 1)} bp of "
        f"yield, or {words.percent(details['mean_absolute_price_error'], 2)} of price.",
    )


def _history_card(view: View, firm: str, tier: str) -> Any:
    series = view.series(_MEASURE, firm, tier=tier, horizon=[3, 5, 10])
    title = "Bond spreads by quarter"
    if all(len(each["dates"]) < 2 for each in series):
        return cards.card(title, cards.empty_state("No history", "Only one quarter has a curve."))
    lines = {formatting.tenor(each["horizon"]): each for each in series}
    figure = history_figure(lines, view.measures[_MEASURE], view.date)
    body = chart(view, "bond-history", figure)
    return cards.card(title, body, explanation="Click a quarter to see its curve.")


def _forecast_card(view: View, firm: str, day: str, tier: str) -> Any:
    """Only for the latest curve, which is the one that has a forecast."""
    fit = view.last_fit("slopes_bonds", view.group["id"])
    if not fit or fit["status"] != "fitted" or fit["settings"]["tier"] != tier:
        return None
    rows = [
        (
            formatting.tenor(s["years"]),
            words.bp(s["now"]),
            words.bp(s["forecast"]),
            forecasts.interval(s),
        )
        for forecast in fit["diagnostics"]["forecasts"]
        if (forecast["institution"], forecast["date"]) == (firm, day)
        for s in forecast["spreads"]
        if s["now"] is not None
    ]
    body = tables.table(["Maturity", "Now", "In three months", "90% interval"], rows, range(1, 4))
    link = dcc.Link("All banks' slopes", href=view.link("slopes", curves="bonds"))
    explanation = [forecasts.verdict(fit["calibration_diagnostics"], 5), " ", link]
    return cards.card("Next quarter's spread, bp", body, explanation=explanation) if rows else None


TAB = Tab("bonds", "Bonds", _render, order=12, section="Curves", rests_on=("bond_spread",))
