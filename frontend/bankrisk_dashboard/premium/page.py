"""Banks against non-banks: what their spreads are made of, and the regressions that say so."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.charts.history import history_figure
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, findings
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.premium import regressions
from bankrisk_dashboard.premium.finding import finding_card

_TITLE = "Banks against non-banks"
_WHOLE = "Whole sample"
_MOST_NAMED = 40
_CHART_ROWS = (
    ("expected_loss", "risk_premium"),
    ("default_share", "multiplicative_default_share"),
    ("multiplicative_expected_loss", "price_of_default_risk", "risk_aversion"),
)
_COUNTS = {
    "frozen_months": "only repeat the previous month's spread",
    "months_without_pd": "have neither an EDF nor the shares and debt for a Merton probability",
    "firm_months": "are used",
    "merton_months": "of those rest on Merton's probability",
    "clipped_months": "have it at its floor or cap",
}


def _render(view: View) -> Content:
    fit = view.last_fit("premium", view.group["id"])
    subtitle = [
        "How much of a five-year CDS spread pays for expected losses, and how much for bearing "
        "the risk. ",
        dcc.Link("Method", href=view.link("methods", "premium-decomposition")),
    ]
    heading = cards.heading(_TITLE, subtitle, [controls.group_control(view)])
    if not fit or fit["status"] != "fitted":
        return [heading, html.Div(cards.why_empty(fit), className="card")]
    found = fit["parameters"]
    periods = {regressions.period_name(period): period for period in found["periods"]}
    periods[_WHOLE] = found["whole"]
    averages = {name: _average_card(view, fit, name) for name in regressions.FORM_OF}
    is_choosing = bool({"model", "sub_period"} & view.parameters.keys())
    return [
        heading,
        finding_card(view, fit),
        *(cards.columns(*(averages[name] for name in names)) for names in _CHART_ROWS),
        cards.footnote(
            "Each sub-period has its own loss given default, so a step where one starts is the "
            "model's and not news. A share over 100% is withheld, and left out of the averages."
        ),
        findings.folded("Loss given default by model and period", _loss_card(view, periods)),
        findings.folded("The regressions", _coefficient_card(view, periods), is_open=is_choosing),
        findings.folded("The firms and months behind them", _sample_card(view, fit)),
    ]


def _average_card(view: View, fit: Json, name: str) -> Any:
    measure = view.measures[name]
    found = view.api.get("/estimates/by-kind", measure=name, group=view.group["id"]).data
    lines = {
        label: {
            f"{key}s": [m[key] for m in found if m["kind"] == kind] for key in ("date", "value")
        }
        for kind, label in regressions.KINDS.items()
    }
    notes = [
        cards.footnote(regressions.why_missing(fit, name, kind))
        for kind, label in regressions.KINDS.items()
        if not lines[label]["dates"]
    ]
    figure = history_figure(lines, measure, view.date)
    figure["layout"]["showlegend"] = True
    drawn = chart(view, f"average-{name}", figure, 250) if found else None
    return cards.card(
        f"{measure['name']}, average", drawn, *notes, explanation=measure["description"]
    )


def _loss_card(view: View, periods: dict[str, Json]) -> Any:
    reasons = dict.fromkeys(
        f"{label}: {reason}"
        for label, period in periods.items()
        for reason in period["reasons"].values()
    )
    withheld = (
        "A loss rate is withheld as too uncertain when its interval includes zero or, if marked †, "
        f"spans more than a factor of 20. † {regressions.ORIGIN_WARNING}"
    )
    decided = [
        f"‡ {regressions.FORMS[form]}, {regressions.KINDS[kind].lower()}, {label}: it "
        f"{regressions.rests_on(view, lgd)}."
        for label, period in periods.items()
        for form, regression in period["regressions"].items()
        for kind, lgd in regression["lgd"].items()
        if lgd.get("decided_by") and not regressions.is_withheld(lgd)
    ]
    return cards.card(
        "Loss given default",
        regressions.loss_table(periods),
        *map(cards.footnote, (withheld, *decided, *reasons)),
        explanation="The share of a debt that spreads say is lost in a default (LGD), above its "
        "95% interval. The difference between banks and non-banks is tested at the 5% level.",
    )


def _coefficient_card(view: View, periods: dict[str, Json]) -> Any:
    labels = {"all" if name == _WHOLE else p["first"][:7]: name for name, p in periods.items()}
    chosen = view.choice("sub_period", ["all", *labels])
    form = view.choice("model", list(regressions.FORMS))
    choosers = [
        controls.select("model", "Model", regressions.FORMS, form, 170),
        controls.select("sub_period", "Sub-period", labels, chosen),
    ]
    period = periods[labels[chosen]]
    if found := period["regressions"].get(form):
        note = (
            f"{found['firms']['bank']} banks, {found['firms']['nonbank']} non-banks and "
            f"{found['firm_months']:,} firm-months. R² without firm effects: "
            f"{formatting.number(found['r_squared'])}. Standard errors in brackets come from "
            "leaving out each firm in turn; *, ** and *** mark significance at 10%, 5% and 1%."
        )
        body = [regressions.coefficient_table(found), cards.footnote(note)]
    else:
        body = [cards.empty_state("No regression", period["reasons"][form])]
    explained = "the spread in bp" if form == "linear" else "the log of the spread in bp"
    return cards.card(
        "Coefficients",
        html.Div(choosers, className="controls"),
        *body,
        explanation=f"The effect of one unit of each regressor on {explained}.",
    )


def _sample_card(view: View, fit: Json) -> Any:
    sample = fit["diagnostics"]
    kinds = fit["calibration_diagnostics"]["extent"]["firms"]
    counts = [f"{sample[key]:,} {fact}" for key, fact in _COUNTS.items() if sample[key]]
    lines: list[Any] = [
        f"Of {sample['quoted_months']:,} quoted firm-months, {'; '.join(counts)}. "
        f"{cards.calibration_note(fit)}",
        [
            "To choose the sub-periods, give the months in which they start: ",
            html.Code("bankrisk settings premium period_starts=2020-03,2021-01"),
        ],
    ]
    for kind, label in regressions.KINDS.items():
        firms = [firm for firm in view.institutions.values() if kinds.get(firm["id"]) == kind]
        links = [
            dcc.Link(firm["name"], href=view.link("institutions", firm["id"], "premium"))
            for firm in firms[:_MOST_NAMED]
        ]
        rest = f" and {len(firms) - len(links):,} more" * (len(firms) > len(links))
        spaced = [part for link in links for part in (" · ", link)][1:]
        lines.append([html.Strong(f"{label} ({len(firms):,}): "), *spaced, rest])
    return cards.card("The sample", *map(cards.footnote, lines))


PAGE = Page("premium", "Premium", _render, menu_order=40, section="Studies", needs_data=True)
