"""The predictive regressions: pooled, by bank, and beside other information."""

from typing import Any

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Origin
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, controls, findings, tables
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.slopes import words
from bankrisk_dashboard.slopes.charts import beta_figure
from bankrisk_dashboard.slopes.forecasts import at

_BANKS_A_PAGE = 25


def beta_card(view: View, study: Json, years: float, origin: Origin) -> Any:
    fit = at(study["pooled"], years)
    figure = beta_figure(study["pooled"], study["by_rating"])
    return cards.card(
        "How much of the slope comes true",
        chart(view, "slope-betas", figure, 290, origin),
        cards.footnote(
            f"R² at {formatting.tenor(years)} is {words.percent(fit['r_squared'])}. It flatters: "
            "today's spot spread is on both sides, so a curve that never moved would score 100%."
        ),
        explanation="β is 1 if forward spreads are unbiased forecasts, and 0 if they say nothing. "
        "The band is a 95% interval that allows for banks moving together.",
    )


def blocks_card(view: View, study: Json, years: float) -> Any:
    fit = at(study["full_model"]["regressions"], years)
    rows = [
        (
            words.NAMES[first["block"]],
            *_test_cells(first),
            *_test_cells(last),
            words.p_value(last["clustered_p_value"]),
        )
        for first, last in zip(fit["sequential"], fit["marginal"], strict=True)
    ]
    headers = ["Block", "R² gained in order", "F", "p", "R² gained if last", "F", "p", "Robust p"]
    notes = [
        f"{words.NAMES[block]} are left out. {reason}"
        for block, reason in study["full_model"]["left_out"].items()
    ]
    notes += [
        f"{words.NAMES[test['block']]}: without {findings.deciding_row(view, row)} the robust p "
        f"is {words.p_value(row['without'])}."
        for test in fit["marginal"]
        if (row := test.get("decided_by"))
    ]
    if study["rating_models"]:
        ratings, slope = (
            words.percent(step["r_squared_change"], 1)
            for step in at(study["rating_models"], years)["sequential"][:2]
        )
        notes.insert(0, f"Ratings alone explain {ratings}, and the slope adds {slope} to them.")
    return cards.card(
        f"What else predicts the forward spread {formatting.tenor(years)} ahead",
        tables.table(headers, rows, range(1, len(headers))),
        *map(cards.footnote, notes),
        explanation=f"{fit['observations']:,} bank-quarters. Each block is tested after those "
        "above it, and after all the others. A small p means that it adds something; the robust p "
        "allows for banks moving together, and is the one to trust.",
    )


def per_firm_card(view: View, study: Json, years: float) -> Any:
    rows = [
        (
            view.institutions.get(firm, {"name": firm})["name"],
            fit["observations"],
            formatting.number(fit["beta"]),
            f"{formatting.number(fit['beta_low'])} to {formatting.number(fit['beta_high'])}",
            words.percent(fit["r_squared"]),
            _without(fit.get("decided_by")),
        )
        for firm, fits in sorted(study["per_firm"].items())
        for fit in fits
        if fit["years"] == years
    ]
    headers = ["Bank", "Quarters", "β", "95% interval", "R²", "β without a deciding quarter"]
    page = controls.page_of(view, "firm_page", _BANKS_A_PAGE)
    body = tables.table(headers, rows[page["offset"] :][: page["limit"]], range(1, 6))
    return cards.card(
        f"Bank by bank, {formatting.tenor(years)} ahead",
        body if rows else cards.empty_state("No estimate", "No bank has twelve quarters yet."),
        controls.pager("firm_page", page, len(rows)),
        explanation="The same regression on each bank that has twelve quarters or more.",
    )


def _without(row: Json | None) -> str:
    return f"{formatting.number(row['without'])} without {row['period']}" if row else ""


def _test_cells(test: Json) -> tuple[str, ...]:
    gain = words.percent(test["r_squared_change"], 1)
    return gain, formatting.number(test["f_value"], 1), words.p_value(test["p_value"])
