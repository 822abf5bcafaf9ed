"""The premium decomposition's regressions in words and tables."""

from datetime import date
from typing import Any

from dash import html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import findings
from bankrisk_dashboard.components.tables import table

KINDS = {"bank": "Banks", "nonbank": "Non-banks"}
FORMS = {"linear": "Linear", "multiplicative": "Multiplicative", "risk_neutral": "Risk-neutral"}
FORM_OF = {
    "expected_loss": "linear",
    "risk_premium": "linear",
    "default_share": "linear",
    "multiplicative_expected_loss": "multiplicative",
    "multiplicative_default_share": "multiplicative",
    "price_of_default_risk": "multiplicative",
    "risk_aversion": "risk_neutral",
}
SIGNIFICANT = 0.05
ORIGIN_WARNING = (
    "This LGD is read from an intercept, so it moves with the origin of every regressor."
)
_TERMS = {
    "constant": "Constant (log of the LGD in %)",
    "pd": "Default probability, %",
    "log_pd": "Log of the default probability in %",
    "distance": "Five-year distance to default, σ",
    "leverage": "Leverage, %",
    "idiosyncratic_volatility": "Idiosyncratic volatility, % a year",
    "stock_return": "Share return, % a month",
    "cds_index": "Median spread of all firms, bp",
    "rate": "Five-year rate, %",
    "slope": "Yield curve slope, 10Y − 1Y, %",
    "market_volatility": "VIX",
    "swap_spread": "Swap spread, %",
}
_WHY_DROPPED = {"absent": "too little data", "collinear": "collinear"}
_WHY_WITHHELD = {"impossible": "outside 0–100%", "undetermined": "too uncertain"}


def period_name(period: Json) -> str:
    first, last = (date.fromisoformat(period[end]) for end in ("first", "last"))
    return f"{first:%b\u00a0%Y} – {last:%b\u00a0%Y}"


def is_withheld(lgd: Json) -> bool:
    return lgd["verdict"] in _WHY_WITHHELD


def is_tested(regression: Json) -> bool:
    """Whether the two kinds' LGDs can be set against each other."""
    return not any(map(is_withheld, regression["lgd"].values()))


def rests_on(view: View, lgd: Json) -> str:
    row = lgd["decided_by"]
    without = f"it is {_percent(row['without'])}%" if row["without"] else "there is none"
    return f"rests on {findings.deciding_row(view, row)}, without which {without}"


def loss_value(lgd: Json) -> str:
    return f"{_percent(lgd['value'])}%"


def loss_interval(lgd: Json) -> str:
    """A fit stored by an earlier release may have ends outside 0-100%."""
    return f"{_percent(max(lgd['low'], 0))} to {_percent(min(lgd['high'], 1))}"


def loss_table(periods: dict[str, Json]) -> Any:
    """A column for each of `periods`, which is by label."""
    rows = []
    for form, title in FORMS.items():
        found = [period["regressions"].get(form) for period in periods.values()]
        lines = {
            label: [each and _loss_cell(each["lgd"][kind]) for each in found]
            for kind, label in KINDS.items()
        }
        lines["Difference"] = [each and _test(each) for each in found]
        for place, (label, cells) in enumerate(lines.items()):
            name = None if place else html.Strong(title if form == "linear" else f"{title}\u00a0†")
            rows.append([name, label, *(formatting.ABSENT if c is None else c for c in cells)])
    return table(["Model", "Firms", *periods], rows, numbers=range(2, 2 + len(periods)))


def coefficient_table(found: Json) -> Any:
    dropped = {(each["kind"], each["term"]): each["why"] for each in found["dropped"]}
    rows = []
    for term, name in _TERMS.items():
        cells = [
            html.Span(f"dropped: {_WHY_DROPPED[dropped[kind, term]]}", className="muted")
            if (kind, term) in dropped
            else _coefficient(found["coefficients"][kind].get(term))
            for kind in KINDS
        ]
        if any(cell is not None for cell in cells):
            rows.append([name, *cells, _coefficient(found["differences"].get(term))])
    return table(["Regressor", *KINDS.values(), "Difference"], rows, numbers=(1, 2, 3))


def why_missing(fit: Json, measure: str, kind: str) -> str:
    """Why a kind of firm has no value of a measure, or none in some months."""
    form, whole = FORM_OF[measure], fit["parameters"]["whole"]
    if form in whole["reasons"]:
        return str(whole["reasons"][form])
    lgd = whole["regressions"][form]["lgd"][kind]
    if not is_withheld(lgd):
        return "A regressor is missing in these months, or the model's value is over 100%."
    return (
        f"The {FORMS[form].lower()} model's loss given default for {KINDS[kind].lower()} is "
        f"withheld as {_WHY_WITHHELD[lgd['verdict']]}. More such firms, or EDFs, could settle it."
    )


def merton_warning(share: float) -> str:
    """`share` of the months in view have no EDF."""
    if share <= 0.5:
        return ""
    return (
        f"{share:.0%} of these months use Merton's default probability, which is not calibrated "
        "to actual defaults, so a loss given default here is only a scale factor and the expected "
        "loss is likely too low. Import EDFs (the column edf_pct) to read them as losses."
    )


def _loss_cell(lgd: Json) -> Any:
    if is_withheld(lgd):
        return _noted(html.Span("withheld", className="muted"), _WHY_WITHHELD[lgd["verdict"]])
    mark = "\u00a0‡" if lgd.get("decided_by") else ""
    return _noted(html.Strong(loss_value(lgd) + mark), loss_interval(lgd))


def _coefficient(found: Json | None) -> Any:
    if found is None:
        return None
    p_value = 1.0 if found["p_value"] is None else found["p_value"]
    stars = "*" * sum(p_value < level for level in (0.1, 0.05, 0.01))
    error = html.Span(f" ({_digits(found['standard_error'])})", className="muted")
    return html.Span([f"{_digits(found['value'])}{stars}", error])


def _noted(value: Any, note: str) -> Any:
    return html.Div([value, html.Div(note, className="muted")])


def _digits(value: float) -> str:
    return formatting.number(value, 1 if abs(value) >= 10 else 3 if abs(value) >= 0.1 else 4)


def _percent(share: float) -> str:
    if 0 < share < 0.0005:
        return "<0.1"
    return formatting.number(100 * share, 1)


def _test(regression: Json) -> Any:
    if not is_tested(regression):
        return html.Span("not tested", className="muted")
    p_value = regression["lgd_difference_p_value"]
    note = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
    return _noted("significant" if p_value < SIGNIFICANT else "not significant", note)
