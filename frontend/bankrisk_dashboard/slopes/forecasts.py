"""Each bank's slopes and forecast, and how such forecasts have fared."""

from typing import Any

from dash import dcc

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, controls, tables
from bankrisk_dashboard.slopes import words

HORIZONS = ("5", "1", "3", "10")
_BANKS_A_PAGE = 25


def at(rows: list[Json], years: float) -> Json:
    return next(row for row in rows if row["years"] == years)


def beats_no_change(study: Json, years: float) -> bool:
    record = at(study["out_of_sample"]["spreads"], years)
    is_clear = record["p_value"] is not None and record["p_value"] < words.SIGNIFICANT
    return bool(is_clear and record["regression"] < record["no_change"])


def verdict(study: Json, years: float) -> str:
    """Which forecast is shown, and why."""
    if not study["out_of_sample"]:
        reason = study["reasons"]["out_of_sample"]
        return f"The forecast is no change until the regression can be tested. {reason}"
    record, is_better = at(study["out_of_sample"]["spreads"], years), beats_no_change(study, years)
    outcome = (
        "That is better beyond chance, so the regression makes the forecast."
        if is_better
        else "That may be chance, so the forecast is no change."
        if record["regression"] < record["no_change"]
        else "So the forecast is no change."
    )
    held = record.get("coverage" if is_better else "no_change_coverage")
    return (
        f"Out of sample, the regression's forecasts of the {formatting.tenor(years)} spread "
        f"missed by {words.bp(record['regression'], 1)} bp, against "
        f"{words.bp(record['no_change'], 1)} bp for assuming no change. {outcome} Its 90% interval "
        f"held {words.percent(held)} of the outcomes."
    )


def forecast_card(view: View, forecasts: list[Json], years: float, tab: str) -> Any:
    rows = []
    page = controls.page_of(view, "page", _BANKS_A_PAGE)
    ordered = sorted(forecasts, key=lambda f: (f["slopes"]["10-3"] is None, f["slopes"]["10-3"]))
    for forecast in ordered[page["offset"] :][: page["limit"]]:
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
        controls.pager("page", page, len(forecasts)),
        explanation="A slope is the longer zero-coupon spread less the shorter. The most inverted "
        "curves come first: a negative slope means that markets fear the near term most.",
    )


def interval(spread: Json) -> str:
    if spread["low"] is None:
        return formatting.ABSENT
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
            *(words.percent(row.get(held)) for held in ("coverage", "no_change_coverage")),
        )
        for label, row in labelled
    ]
    headers = ["Forecast of", "Regression", "No change", "Forwards"]
    headers += ["Regression's 90% interval held", "No change's held"]
    return cards.card(
        title,
        tables.table(headers, rows, range(1, 6)),
        explanation=f"{test['forecasts']:,} forecasts over {test['quarters']} quarters, each from "
        "earlier quarters only. “Forwards” takes today's forward spreads at their word.",
    )
