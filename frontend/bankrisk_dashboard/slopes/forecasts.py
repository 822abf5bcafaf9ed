"""Each bank's slopes and forecast, and how such forecasts have fared."""

from typing import Any

from dash import dcc

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.slopes import words

HORIZONS = ("5", "1", "3", "10")


def at(rows: list[Json], years: float) -> Json:
    return next(row for row in rows if row["years"] == years)


def verdict(study: Json, years: float) -> str:
    """Whether the forecasts deserve to be used."""
    if not study["out_of_sample"]:
        return f"These forecasts are untested. {study['reasons']['out_of_sample']}"
    record = at(study["out_of_sample"]["spreads"], years)
    errors = f"{words.bp(record['regression'])} bp against {words.bp(record['no_change'])} bp"
    subject = f"Out of sample, forecasts of the {formatting.tenor(years)} spread"
    held = f"The 90% interval held {words.percent(record['coverage'])} of the outcomes."
    if record["regression"] >= record["no_change"]:
        return (
            f"{subject} did worse than assuming no change (typical error {errors}). "
            f"Do not lean on their direction. {held}"
        )
    is_clear = record["p_value"] is not None and record["p_value"] < words.SIGNIFICANT
    margin = "by more than" if is_clear else "but by no more than"
    return f"{subject} beat no change (typical error {errors}), {margin} chance explains. {held}"


def forecast_card(view: View, forecasts: list[Json], years: float, tab: str) -> Any:
    rows = []
    for forecast in sorted(forecasts, key=lambda each: each["slopes"]["10-3"]):
        firm, spread = forecast["institution"], at(forecast["spreads"], years)
        name = view.institutions.get(firm, {"name": firm})["name"]
        rows.append(
            (
                dcc.Link(name, href=view.link("institutions", firm, tab)),
                formatting.day(forecast["date"]),
                *(words.bp(forecast["slopes"][slope], signed=True) for slope in words.SLOPES),
                words.bp(spread["now"]),
                words.bp(spread["forecast"]),
                interval(spread),
            )
        )
    slopes = map(words.slope_name, words.SLOPES)
    now = f"{formatting.tenor(years)} spread"
    headers = ["Bank", "Curve of", *slopes, now, "In three months", "90% interval"]
    return cards.card(
        "Slopes and next quarter's spread, bp",
        tables.table(headers, rows, range(2, len(headers))),
        explanation="A slope is the longer zero-coupon spread less the shorter. The most inverted "
        "curves come first: a negative slope means that markets fear the near term most.",
    )


def interval(spread: Json) -> str:
    return f"{words.bp(spread['low'])}\u00a0to\u00a0{words.bp(spread['high'])}"


def record_card(study: Json) -> Any:
    title = "Out of sample: typical error, bp"
    if not (test := study["out_of_sample"]):
        return cards.card(title, cards.empty_state("Not tested", study["reasons"]["out_of_sample"]))
    labelled = [(f"{formatting.tenor(row['years'])} spread", row) for row in test["spreads"]]
    labelled += [
        (f"Forward {formatting.tenor(row['years'])} ahead", row)
        for row in test["forwards"]
        if row["years"] in (0.25, 1, 5, 10)
    ]
    rows = [
        (
            label,
            *(words.bp(row[rival], 1) for rival in ("regression", "no_change", "expectations")),
            words.percent(row["coverage"]),
        )
        for label, row in labelled
    ]
    headers = ["Forecast of", "Regression", "No change", "Forwards", "Inside 90% interval"]
    return cards.card(
        title,
        tables.table(headers, rows, range(1, 5)),
        explanation=f"{test['forecasts']:,} forecasts over {test['quarters']} quarters, each from "
        "earlier quarters only. “Forwards” takes today's forward spreads at their word.",
    )
