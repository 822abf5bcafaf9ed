"""The tables of a calibration of the four curve models."""

from typing import Any

from dash import html

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.formatting import ABSENT, number, p_value, tenor
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.distance.curve_models import NAMES

_BP, _PERCENT = 1e4, 100
_LIMIT = "(at its limit)"
_PARAMETERS = {
    "drift": ("drift", 3),
    "lag": ("lag in years", 2),
    "kappa": ("κ", 3),
    "kappa_theta": ("κθ", 4),
    "sigma": ("σ", 3),
}


def fit_card(fit: Json) -> Any:
    parameters = {"df": fit["parameters"], **fit["parameters"]["rivals"]}
    outcomes = fit["calibration_diagnostics"]["models"]
    free = fit["calibration_diagnostics"].get("unrestrained")
    rows = [
        (
            name,
            _parameters(parameters[model], outcomes[model], held=bool(free) and model == "df"),
            number(outcomes[model]["rmse"] * _BP, 1),
            number(outcomes[model]["log_likelihood"], 1),
            number(outcomes[model]["bic"], 1),
        )
        for model, name in NAMES.items()
    ]
    headers = ["Model", "Parameters ± standard error", "Typical error, bp", "Log-likelihood", "BIC"]
    return cards.card(
        "Parameters and fit",
        tables.table(headers, rows, numbers=(2, 3, 4)),
        free
        and cards.footnote(
            "These curves do not pin down deferred filtration's lag. Left free, the fit has a "
            f"drift of {number(free['drift'], 3)}, a lag of {number(free['lag'], 1)} years and a "
            f"typical error of {number(free['rmse'] * _BP, 1)} bp."
        ),
        explanation="The typical error is the root mean square, in default rate. BIC charges "
        "the likelihood for each parameter; higher is better.",
    )


def _parameters(values: Json, outcome: Json, *, held: bool) -> Any:
    errors = outcome["standard_errors"]
    remarks = {"lag": "(assumed)"} if held else {}
    parts = [
        f"{label} {number(values[name], decimals)}\u00a0"
        + (
            f"±\u00a0{number(errors[name], decimals)}"
            if name in errors
            else remarks.get(name, _LIMIT)
        )
        for name, (label, decimals) in _PARAMETERS.items()
        if name in values
    ]
    text = ", ".join(parts) or f"an intercept and a slope at each of {len(values) // 2} horizons"
    unsettled = not outcome["converged"] and html.Span("Did not settle", className="flag")
    return [text, " ", unsettled]


def tests_card(comparisons: list[Json]) -> Any:
    rows = [
        (
            f"{NAMES[test['model']]} against {NAMES[test['rival']]}",
            NAMES.get(test["preferred"], "Tie"),
            test["test"].capitalize(),
            number(test["statistic"], 2, signed=True),
            p_value(test["p_value"]),
        )
        for test in comparisons
    ]
    return cards.card(
        "Tests between the models",
        tables.table(["Pair", "Better", "Test", "Statistic", "p\u2011value"], rows, numbers=(3, 4)),
        explanation="A positive statistic favours the first. Schwarz's, for a model and its "
        "special case, decides beyond ±3; Vuong's decides at a p-value under 0.05.",
    )


def errors_card(outcomes: Json) -> Any:
    rows = [
        (_contract(errors[0]), *map(_error, errors))
        for errors in zip(*(outcomes[model]["tenor_errors"] for model in NAMES), strict=True)
    ]
    return cards.card(
        "Error by horizon",
        tables.table(["Horizon", *NAMES.values()], rows, numbers=range(1, 5)),
        explanation="The typical error in bp, and in brackets R², the share of that rate's "
        "variation which the model explains.",
    )


def _error(error: Json) -> str:
    return f"{number(error['rmse'] * _BP, 1)} ({number(error['r_squared'])})"


def summary_card(summaries: list[Json]) -> Any:
    headers = ["Horizon", "Months", "Mean, %", "Std. dev., %", "Skewness", "Excess kurtosis"]
    headers += ["Autocorrelation", "ADF statistic", "ADF p-value"]
    reasons = dict.fromkeys(summary["reason"] for summary in summaries if summary["reason"])
    return cards.card(
        "The market's month-end default rates",
        tables.table(headers, map(_summary_row, summaries), numbers=range(1, len(headers))),
        *(cards.footnote(f"{ABSENT} {reason}") for reason in reasons),
        explanation="What the models were fitted to. An augmented Dickey-Fuller (ADF) p-value "
        "under 0.05 says that the rate returns to its mean rather than wandering.",
    )


def _summary_row(summary: Json) -> list[str]:
    deviation, unit_root = summary["standard_deviation"], summary["unit_root"] or {}
    return [
        _contract(summary),
        str(summary["observations"]),
        number(summary["mean"] * _PERCENT),
        number(deviation and deviation * _PERCENT),
        *(number(summary[name]) for name in ("skewness", "excess_kurtosis", "autocorrelation")),
        number(unit_root.get("statistic")),
        p_value(unit_root.get("p_value")),
    ]


def _contract(entry: Json) -> str:
    return f"{tenor(entry['horizon'])}\u00a0{entry['tier']}"
