"""How a peer group's distances to default move together, and whether any bank moves first."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.charts.history import history_figure, history_trace
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Origin
from bankrisk_dashboard.common.histories import MONTH, change
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, tables
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.flags import flag_badges
from bankrisk_dashboard.distance import curve_models
from bankrisk_dashboard.distance.pair_charts import correlation_figure

_COMMON = "common_distance"
_SIGNIFICANCE = 0.05
_MOST_BANKS_DRAWN = 15
_PAIRS_SHOWN, _BANKS_A_PAGE = 8, 20


def _render(view: View) -> Content:
    group = view.group["id"]
    heading = cards.heading(
        "Co-movement",
        f"{view.group['name']}: what the distances to default share, and who moves first.",
        [controls.group_control(view), controls.date_control(view)],
    )
    fit, common = view.last_fit("comovement", group), view.series(_COMMON, group)
    if not (fit and fit["calibration_id"] and common):
        return [heading, cards.measure_card(view, view.measures[_COMMON], cards.why_empty(fit))]
    var = fit["calibration_diagnostics"]["var"]
    return [
        heading,
        _headlines(view, fit, common[0]),
        _history_card(view, fit, common[0]),
        _one_scale_card(view),
        cards.columns(
            _loadings_card(view, fit),
            None if var["reason"] else _shocks_card(view, var, fit["calibrated_through"]),
        ),
        _granger_card(view, var),
    ]


def _headlines(view: View, fit: Json, common: Json) -> Any:
    measure, diagnostics = view.measures[_COMMON], fit["calibration_diagnostics"]
    tiles = [
        cards.figure_tile(
            "Common distance",
            formatting.quantity(row["value"], measure),
            cards.movement(change(common, row["date"], MONTH), measure, "in a month"),
            f"on {formatting.day(row['date'])}",
            flag_badges(view, [row]),
        )
        for row in view.latest(_COMMON, view.group["id"])
    ]
    tiles.append(
        cards.figure_tile(
            "Shared movement",
            f"{diagnostics['variance_explained']:.0%}",
            f"of the variance of {len(fit['parameters']['loadings'])} banks' distances",
        )
    )
    if tests := diagnostics["var"].get("granger"):
        found = sum(map(_is_significant, tests))
        note = "ordered pairs in which one bank's past helps to predict the other"
        tiles.append(cards.figure_tile("Leads found", f"{found} of {len(tests)}", note))
    return cards.figures(*tiles)


def _history_card(view: View, fit: Json, common: Json) -> Any:
    measure, banks = view.measures[_COMMON], list(fit["parameters"]["loadings"])
    figure = history_figure({"Common": common}, measure, view.date)
    figure["data"][0]["line"]["width"] = 2.4
    if len(banks) <= _MOST_BANKS_DRAWN:
        members = view.api.get(
            "/estimates/series", measure="distance_to_default", institution=banks
        )
        faint = {"opacity": 0.3, "showlegend": False}
        figure["data"][:0] = [
            history_trace(series["institution"], series, measure, style.MUTED)
            | faint
            | {"line": {"color": style.MUTED, "width": 0.8}}
            for series in members.data
        ]
    since = formatting.day(fit["calibration_diagnostics"]["first_month_end"])
    grey = "The grey lines are the banks. " if len(figure["data"]) > 1 else ""
    partial = curve_models.partial_curve_note(common)
    note = f"{grey}Month-ends from {since}. {cards.calibration_note(fit)} {partial}"
    body = chart(view, "common-distance", figure, 340)
    return cards.measure_card(view, measure, body, cards.footnote(note))


def _one_scale_card(view: View) -> Any:
    group, measure = view.group["id"], view.measures["comparable_distance"]
    fit = view.last_fit("peer_distance", group)
    query = {"measure": measure["id"], "group": group, "end": view.date}
    latest = view.api.get("/estimates/cross-section", limit=_MOST_BANKS_DRAWN, **query)
    if not (fit and fit["calibration_id"] and latest.data):
        return None
    rows = [
        (
            _link(view, row["institution"]),
            formatting.number(row["value"]),
            formatting.day(row["date"]),
            flag_badges(view, [row]),
        )
        for row in latest.data
    ]
    drift, lag = fit["parameters"]["drift"], fit["parameters"]["lag"]
    note = (
        f"The nearest {len(rows)} of {latest.meta['total']} banks, those still quoted first, with "
        f"a drift of {formatting.number(drift)} and a lag of {formatting.number(lag, 1)} years."
    )
    body = tables.table(["Bank", "Distance, σ", "On", "Flags"], rows, numbers=(1,))
    return cards.measure_card(view, measure, body, cards.footnote(note))


def _loadings_card(view: View, fit: Json) -> Any:
    diagnostics, loadings = fit["calibration_diagnostics"], fit["parameters"]["loadings"]
    shares = diagnostics["variance_explained_by_bank"]
    page = controls.page_of(view, "page", _BANKS_A_PAGE)
    rows = [
        (_link(view, bank), formatting.number(loadings[bank]), f"{shares[bank]:.0%}")
        for bank in sorted(shares, key=shares.get)[page["offset"] :][: page["limit"]]
    ]
    left_out = formatting.some([_name(view, bank) for bank in diagnostics["left_out"]])
    return cards.card(
        "Each bank and the common distance",
        tables.table(["Bank", "Loading", "Variance shared"], rows, numbers=(1, 2)),
        controls.pager("page", page, len(shares)),
        left_out and cards.footnote(f"Left out for gaps in those months: {left_out}."),
        explanation="A larger loading moves more with the group. A bank with a low share has a "
        "story of its own.",
    )


def _shocks_card(view: View, var: Json, day: str) -> Any:
    figure = correlation_figure(var["banks"], var["shock_correlation"])
    height = max(260, min(60 + 36 * len(var["banks"]), 640))
    origin = Origin("comovement", day, "Correlation of unpredicted monthly moves in distance")
    return cards.card(
        "Surprises in the same month",
        chart(view, "shock-correlation", figure, height, origin),
        explanation="The correlation of the monthly moves that earlier months did not predict.",
    )


def _granger_card(view: View, var: Json) -> Any:
    title = "Who moves first"
    if var["reason"]:
        return cards.card(title, cards.empty_state("No test", var["reason"]))
    tests = sorted(var["granger"], key=lambda test: test["p_value"])
    rows = [
        (
            _link(view, test["cause"]),
            _link(view, test["effect"]),
            formatting.number(test["statistic"], 1),
            formatting.p_value(test["p_value"]),
            formatting.p_value(test["adjusted_p_value"]),
            html.Strong("Leads") if _is_significant(test) else "May be chance",
        )
        for test in tests[: max(_PAIRS_SHOWN, sum(map(_is_significant, tests)))]
    ]
    headers = ["This bank's past", "Predicts", "F", "p-value", "Adjusted p-value", "Reading"]
    note = (
        f"The strongest {len(rows)} of {len(tests)} pairs, in a vector autoregression of order "
        f"{var['lags']} on month-ends from {formatting.day(var['first_month_end'])} to "
        f"{formatting.day(var['last_month_end'])}."
    )
    return cards.card(
        title,
        tables.table(headers, rows, numbers=(2, 3, 4)),
        cards.footnote(note),
        explanation="Granger tests. Among many pairs some look strong by chance, so judge by the "
        "adjusted p-value. To lead is not to cause, and one crisis month can make a lead.",
    )


def _is_significant(test: Json) -> bool:
    return bool(test["adjusted_p_value"] < _SIGNIFICANCE)


def _name(view: View, bank: str) -> str:
    return str(view.institutions.get(bank, {}).get("name", bank))


def _link(view: View, bank: str) -> Any:
    return dcc.Link(_name(view, bank), href=view.link("institutions", bank, "distance"))


PAGE = Page("comovement", "Co-movement", _render, menu_order=14, section="System", needs_data=True)
