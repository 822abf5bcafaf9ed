"""The alert rules, and the form that edits one."""

from typing import Any
from urllib.parse import quote

import dash_mantine_components as dmc
from dash import ALL, Input, Output, callback, ctx, dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import ApiClient, ApiError, Json
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, forms, tables
from bankrisk_dashboard.systemic.system import SOURCES

_FORM = "rule"
_NEW: Json = {"id": None, "name": "", "signal": "above_peers", "source": "cds", "enabled": True}
_NEW |= {"threshold": None, "rearm_below": None, "rearm_days": 30, "confirmations": 1}
_NEW |= {"tier": None, "horizon": None}
_TIERS = {
    "senior": "Senior",
    "senior_non_preferred": "Non-preferred",
    "subordinated": "Subordinated",
}
_LEVELS = ("threshold", "rearm_below")


def _render(view: View) -> Content:
    rules, signals = view.api.get("/alert-rules").data, _signals(view.api)
    fit = view.last_fit("alerts", view.group["id"])
    idle = fit["diagnostics"].get("idle_rules", {}) if fit else {}
    edited = next((rule for rule in rules if rule["id"] == view.parameters.get("edit")), _NEW)
    rows = [_row(view, rule, signals[rule["signal"]], idle.get(rule["id"])) for rule in rules]
    headers = ["Rule", "Watches", "Fires at", "Ends", "State", ""]
    return [
        cards.heading("Rules", "Every rule applies to every peer group"),
        view.may("analyst") and _form(view, edited, signals),
        cards.card("Rules", tables.table(headers, rows)),
    ]


def _signals(api: ApiClient) -> dict[str, Json]:
    return {signal["id"]: signal for signal in api.get("/alert-signals").data}


def _display(signal: Json, source: str) -> Json:
    found: Json = signal["display"].get(source, next(iter(signal["display"].values())))
    return found


def _row(view: View, rule: Json, signal: Json, idle: str | None) -> list[Any]:
    display = _display(signal, rule["source"])

    def level(value: float) -> str:
        gap = "" if display["symbol"] in "%×" else "\u00a0"
        return f"{value * display['scale']:g}{gap}{display['symbol']}"

    calm = rule["threshold"] if rule["rearm_below"] is None else rule["rearm_below"]
    running = f", {rule['confirmations']} times running" if rule["confirmations"] > 1 else ""
    state = ["Idle", cards.footnote(idle)] if idle else "On"
    edit = view.may("analyst") and view.link("rules", edit=rule["id"])
    horizon = rule["horizon"] and formatting.tenor(rule["horizon"])
    which = [SOURCES.get(rule["source"]), horizon, rule["tier"] and _TIERS[rule["tier"]]]
    return [
        dcc.Link(rule["name"], href=edit, title="Edit") if edit else rule["name"],
        signal["name"] + (f" ({', '.join(filter(None, which))})" if any(which) else ""),
        level(rule["threshold"]) + running,
        f"{'Below' if signal['worse'] == 'higher' else 'Above'} {level(calm)}"
        + (f" for {rule['rearm_days']} days" if rule["rearm_days"] else ""),
        state if rule["enabled"] else "Off",
        dcc.Link("Edit", href=edit) if edit else None,
    ]


def _form(view: View, rule: Json, signals: dict[str, Json]) -> Any:
    scale = _display(signals[rule["signal"]], rule["source"])["scale"]
    shown = rule | {n: "" if rule[n] is None else round(rule[n] * scale, 8) for n in _LEVELS}

    def number(name: str, label: str, **settings: Any) -> Any:
        field = forms.field_id(_FORM, name)
        return dmc.NumberInput(id=field, label=label, value=shown[name], w=120, **settings)

    names = {key: signal["name"] for key, signal in signals.items()}
    source, shown["horizon"] = (
        rule["source"] if rule["source"] in SOURCES else "cds",
        rule["horizon"] or 5,
    )
    states = {"true": "On", "false": "Off"}
    fields = [
        dmc.TextInput(id=forms.field_id(_FORM, "name"), label="Name", value=rule["name"], w=210),
        forms.choice(_FORM, "signal", "Watches", names, rule["signal"], w=270, searchable=True),
        html.Div(forms.choice(_FORM, "source", "Market", SOURCES, source, w=140), id="rule-source"),
        html.Div(
            forms.choice(_FORM, "tier", "Tier", _TIERS, rule["tier"] or "senior", w=150),
            id="rule-tier",
        ),
        html.Div(number("horizon", "Horizon, years", min=0), id="rule-horizon"),
        number("threshold", "Fires at"),
        number("confirmations", "Times running", min=1, allowDecimal=False),
        number("rearm_below", "Ends beyond", placeholder="The same"),
        number("rearm_days", "For days", min=0, allowDecimal=False),
        forms.choice(_FORM, "enabled", "State", states, str(rule["enabled"]).lower(), w=80),
        forms.button("Save" if rule["id"] else "Add", {"rule": rule["id"] or "", "do": "save"}),
    ]
    if rule["id"]:
        fields += [
            view.may("admin")
            and forms.button("Delete", {"rule": rule["id"], "do": "delete"}, variant="default"),
            dcc.Link("Add another", href=view.link("rules"), className="beside-buttons"),
        ]
    return cards.card(
        f"Edit “{rule['name']}”" if rule["id"] else "Add a rule",
        html.Div(fields, className="controls"),
        html.P(id="rule-hint", className="muted"),
        forms.problem_line(_FORM),
        explanation="A rule is replayed over the whole history; the backtest shows its record.",
    )


@callback(
    Output("rule-hint", "children"),
    Output(forms.field_id(_FORM, "threshold"), "suffix"),
    Output(forms.field_id(_FORM, "rearm_below"), "suffix"),
    *(Output(f"rule-{part}", "hidden") for part in ("source", "tier", "horizon")),
    Input(forms.field_id(_FORM, "signal"), "value"),
    Input(forms.field_id(_FORM, "source"), "value"),
)
def _explain(signal_id: str, source: str) -> tuple[str, str, str, bool, bool, bool]:
    signal = _signals(forms.api())[signal_id]
    # A digit in the suffix would be read as part of the number.
    symbol = _display(signal, source)["symbol"]
    unit = "" if any(map(str.isdigit, symbol)) else f" {symbol}".rstrip()
    side = "above" if signal["worse"] == "higher" else "below"
    hint = f"{signal['name']}: {signal['description']} The rule fires at or {side} its level."
    no_curve = not signal["needs_horizon"]
    return hint, unit, unit, "any" in signal["display"], no_curve, no_curve


@callback(
    Input({"rule": ALL, "do": ALL}, "n_clicks"), forms.all_fields(_FORM), prevent_initial_call=True
)
def _write(*_: Any) -> None:
    with forms.writing(_FORM) as api:
        rule, rule_id = forms.values(), quote(ctx.triggered_id["rule"], safe="")
        if ctx.triggered_id["do"] == "delete":
            api.send("DELETE", f"/alert-rules/{rule_id}")
            return
        if rule["name"] is None or rule["threshold"] is None:
            raise ApiError(422, "a rule needs a name and a level at which it fires.")
        signal = _signals(api)[rule["signal"]]
        scale = _display(signal, rule["source"])["scale"]
        # With no tier named a rule takes the senior one, or the only one of a measure without any.
        rule["tier"] = None if rule["tier"] == "senior" else rule["tier"]
        rule |= {} if signal["needs_horizon"] else {"tier": None, "horizon": None}
        rule |= {n: rule[n] / scale for n in _LEVELS if isinstance(rule[n], int | float)}
        given = {name: value for name, value in rule.items() if value is not None}
        taken = [each["id"] for each in api.get("/alert-rules").data]
        rule_id = rule_id or forms.free_id(rule["name"], taken, "rule")
        api.send("PUT", f"/alert-rules/{rule_id}", json=given)


PAGE = Page("rules", "Rules", _render, menu_order=22, section="Alerts")
