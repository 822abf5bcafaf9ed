"""Spread slopes: what they are today, and what they have foretold."""

from dash import dcc

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Origin
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, findings
from bankrisk_dashboard.slopes import bond_market, canonical, forecasts, regressions
from bankrisk_dashboard.slopes.averages import averages_card
from bankrisk_dashboard.slopes.finding import finding_card

_SOURCES = {"cds": "CDS", "bonds": "Bonds"}


def _render(view: View) -> Content:
    source = view.choice("curves", list(_SOURCES))
    horizon = view.choice("horizon", list(forecasts.HORIZONS))
    fit = view.last_fit(f"slopes_{source}", view.group["id"])
    is_fitted = fit is not None and fit["status"] == "fitted"
    horizons = {years: f"{years}Y" for years in sorted(forecasts.HORIZONS, key=int)}
    heading = cards.heading(
        "Spread slopes",
        [
            "Whether the shape of a bank's spread curve foretells its spreads and its accounts. ",
            dcc.Link("Method", href=view.link("methods", "spread-slopes")),
        ],
        [
            controls.group_control(view),
            controls.select("curves", "Curves from", _SOURCES, source, 130),
            controls.select("horizon", "Maturity", horizons, horizon, 100) if is_fitted else None,
        ],
    )
    if fit and is_fitted:
        body = _study(view, fit, float(horizon), "bonds" if source == "bonds" else "curves")
    else:
        body = [cards.card("Forecasts from slopes", cards.why_empty(fit))]
    if source == "bonds":
        body += [
            None if is_fitted else bond_market.curves_card(view),
            findings.folded(
                "The trades and riskless rates behind the curves",
                cards.columns(bond_market.screens_card(view), bond_market.riskless_card(view)),
            ),
        ]
    return [heading, *body]


def _study(view: View, fit: Json, years: float, tab: str) -> Content:
    study = fit["calibration_diagnostics"]
    betas = regressions.beta_card(
        view, study, years, Origin(fit["model"], fit["calibrated_through"])
    )
    return [
        finding_card(view, fit, years),
        forecasts.forecast_card(view, fit["diagnostics"]["forecasts"], years, tab),
        betas,
        findings.folded("The forecasts' record", forecasts.record_card(study)),
        study.get("averages")
        and findings.folded("Spreads and slopes by kind of bank", averages_card(study["averages"])),
        findings.folded(
            "The regressions",
            regressions.blocks_card(view, study, years),
            regressions.per_firm_card(view, study, years),
            is_open="firm_page" in view.parameters,
        ),
        findings.folded("Slopes and next quarter's accounts", *canonical.canonical_cards(study)),
        cards.footnote(cards.calibration_note(fit)),
    ]


PAGE = Page("slopes", "Slopes", _render, menu_order=42, section="Studies", needs_data=True)
