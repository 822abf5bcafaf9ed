"""An institution's CDS curves on the chosen day, and their histories."""

from typing import Any

from dash import html

from bankrisk_dashboard.charts.history import history_figure
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.histories import MONTH, WEEK, change, days_before
from bankrisk_dashboard.common.view import Content, Tab, View
from bankrisk_dashboard.components import cards, controls
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.curves import curve_in_context
from bankrisk_dashboard.components.flags import flag_badges, flag_explanations

_CURVES = ["cds_spread", "cds_hazard", "cds_pd"]
_DISTANCE = "distance_to_default"
_HEADLINES = (
    ("5Y spread", "cds_spread", 5),
    ("Default within 1 year", "cds_pd", 1),
    ("Default within 5 years", "cds_pd", 5),
    ("Distance to default", _DISTANCE, None),
)


def _render(view: View, institution: Json) -> Content:
    latest = view.latest([*_CURVES, _DISTANCE], institution["id"])
    if not any(row["tier"] for row in latest):
        return [
            cards.card("CDS curves", cards.why_empty(view.last_fit("hazard", institution["id"])))
        ]
    last_days = {
        tier: max(days)
        for tier in formatting.TIERS
        if (days := [row["date"] for row in latest if row["tier"] == tier])
    }
    # The most senior tier that is still quoted leads, and every number is of its day.
    lately = days_before(max(last_days.values()), MONTH)
    tier = view.choice("tier", sorted(last_days, key=lambda tier: last_days[tier] < lately))
    day = last_days[tier]
    rows = [row for row in latest if row["date"] == day]
    tiers = {each: formatting.tier(each, capital=True) for each in last_days}
    histories = view.series(["cds_spread", "cds_pd"], institution["id"], horizon=[1, 5, 10])
    histories += view.series(_DISTANCE, institution["id"])
    return [
        len(tiers) > 1
        and html.Div(controls.select("tier", "Tier", tiers, tier, 200), className="controls"),
        view.date not in (None, day)
        and cards.notice(
            f"The last quotes by {formatting.day(view.date)} are of {formatting.day(day)}."
        ),
        sum((row["measure"], row["tier"]) == ("cds_spread", tier) for row in rows) == 1
        and cards.notice("Only one tenor is quoted on this day, so the curve's shape is assumed."),
        cards.figures(*(_headline(view, line, tier, rows, histories) for line in _HEADLINES)),
        cards.columns(*(_curve_card(view, view.measures[name], day, rows) for name in _CURVES)),
        _recovery_note(view.last_fit("hazard", institution["id"]), tiers),
        flag_explanations(view, rows),
        _history_card(view, "cds_spread", tier, histories),
        cards.columns(
            _history_card(view, "cds_pd", tier, histories),
            _distance_card(view, institution, histories),
        ),
    ]


def _headline(
    view: View,
    line: tuple[str, str, int | None],
    tier: str,
    rows: list[Json],
    histories: list[Json],
) -> Any:
    label, name, horizon = line

    def pick(candidates: list[Json]) -> Json | None:
        wanted = ((name, horizon, tier), (name, horizon, None))
        return next(
            (c for c in candidates if (c["measure"], c["horizon"], c["tier"]) in wanted), None
        )

    row, measure = pick(rows), view.measures[name]
    if row is None:
        return cards.figure_tile(label, formatting.ABSENT, "No estimate for this day")
    return cards.figure_tile(
        label if row["tier"] in (None, "senior") else f"{label}, {formatting.tier(tier)}",
        formatting.quantity(row["value"], measure),
        cards.movement(change(pick(histories), row["date"], WEEK), measure, "in a week"),
        flag_badges(view, [row]),
    )


def _recovery_note(fit: Json | None, tiers: dict[str, str]) -> Any:
    if not (assumed := fit and fit["diagnostics"].get("assumed_recoveries")):
        return None
    values = ", ".join(f"{assumed[tier]:.0%} {formatting.tier(tier)}" for tier in tiers)
    return cards.footnote(f"Recovery assumed where a quote gives none: {values}.")


def _curve_card(view: View, measure: Json, day: str, rows: list[Json]) -> Any:
    lines = {
        formatting.tier(tier, capital=True): [
            r for r in rows if (r["measure"], r["tier"]) == (measure["id"], tier)
        ]
        for tier in formatting.TIERS
    }
    title = {"cds_pd": "Default probability"}.get(measure["id"], measure["name"])
    body: Any = cards.empty_state("No curve", "No hazard rate reprices this day's quotes.")
    if any(lines.values()):
        figure = curve_in_context(view, lines, measure, steps=measure["id"] == "cds_hazard")
        body = chart(
            view, f"{measure['id']}-curve", figure, 280 + 20 * sum(map(bool, lines.values()))
        )
    return cards.measure_card(view, measure, body, title=f"{title}, {formatting.day(day)}")


def _history_card(view: View, name: str, tier: str, histories: list[Json]) -> Any:
    measure = view.measures[name]
    lines = {
        f"{formatting.tenor(series['horizon'])} {formatting.tier(series['tier'])}": series
        for series in sorted(
            histories, key=lambda series: (series["tier"] != tier, series["horizon"] != 5)
        )
        if series["measure"] == name and (series["tier"] == tier or series["horizon"] == 5)
    }
    if not lines:
        reason = "None of 1, 5 or 10 years is quoted. The other tenors are under All measures."
        return cards.card(f"{measure['name']} over time", cards.empty_state("No history", reason))
    figure = history_figure(lines, measure, view.date)
    figure["layout"]["showlegend"] = True
    body = chart(view, f"{name}-history", figure)
    return cards.card(
        f"{measure['name']} over time",
        body,
        explanation=["Click a day to see its curves.", cards.method_link(view, measure)],
    )


def _distance_card(view: View, institution: Json, histories: list[Json]) -> Any:
    measure, fit = view.measures[_DISTANCE], view.last_fit(_DISTANCE, institution["id"])
    series = next((series for series in histories if series["measure"] == _DISTANCE), None)
    if series is None or fit is None or not fit["calibration_id"]:
        return cards.measure_card(view, measure, cards.why_empty(fit))
    error = formatting.number(fit["calibration_diagnostics"]["rmse"] * 1e4, 0)
    note = f"The model's typical error is {error} bp of default rate. {cards.calibration_note(fit)}"
    figure = history_figure({measure["name"]: series}, measure, view.date)
    return cards.measure_card(
        view, measure, chart(view, "distance-history", figure, 230), cards.footnote(note)
    )


TAB = Tab("curves", "CDS", _render, order=10, section="Curves", rests_on=("cds_spread",))
