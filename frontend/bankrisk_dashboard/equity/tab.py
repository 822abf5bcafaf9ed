"""A bank's shares and accounts, each against its peers."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.charts.history import history_figure
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Tab, View
from bankrisk_dashboard.components import cards
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.equity.charts import ratio_figure
from bankrisk_dashboard.ranking import words
from bankrisk_dashboard.ranking.place import evidence_table, place_of

_OF_SHARES = ["drawdown", "share_volatility"]
_NEEDS = (
    "It needs share prices (date,institution,share_price), call reports, or balance sheets. "
    "For US banks, `bankrisk fetch fdic` brings the accounts."
)


def _render(view: View, institution: Json) -> Content:
    bank = institution["id"]
    charts = [share_card(view, institution, series) for series in view.series(_OF_SHARES, bank)]
    until = view.date if view.medium == "paper" else None
    ratios = view.api.get("/ranking/accounts", institution=bank, group=view.group["id"], date=until)
    signals = words.signals(view)
    charts += [
        _ratio_card(view, institution, each, signals[each["signal"]]) for each in ratios.data
    ]
    if not charts:
        upload = dcc.Link("Import a file", href=view.link("data"))
        return [cards.card(TAB.title, cards.empty_state("None is stored", _NEEDS, upload))]
    place = place_of(view, bank)
    table = place and evidence_table(view, place.row, ("shares", "accounts"))
    explanation = [
        f"Among those in “{view.group['name']}” that have each signal. Accounts count from 60 days "
        "after their period ends.",
        cards.method_link(view, {"method": "ranking"}),
    ]
    return [
        table and cards.card("Against its peers", table, explanation=explanation),
        html.Div(charts, className="pairs"),
    ]


def share_card(view: View, institution: Json, series: Json) -> Any:
    measure = view.measures[series["measure"]]
    figure = history_figure({institution["name"]: series}, measure, view.date)
    return cards.measure_card(view, measure, chart(view, measure["id"], figure, 270))


def _ratio_card(view: View, institution: Json, ratio: Json, signal: Json) -> Any:
    figure = ratio_figure(institution, ratio, signal, view.date)
    explanation = f"At each period's end; {signal['worse']} is worse."
    return cards.card(
        signal["name"], chart(view, signal["id"], figure, 270, peers=False), explanation=explanation
    )


TAB = Tab("accounts", "Shares and accounts", _render, order=5)
