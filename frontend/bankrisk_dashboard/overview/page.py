"""The overview: which banks to worry about, who is under alert, and how stressed the system is."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Reply
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls
from bankrisk_dashboard.overview.crisis import crisis_tile
from bankrisk_dashboard.overview.spreads import spreads_card
from bankrisk_dashboard.ranking import words
from bankrisk_dashboard.ranking.table import Listing, ranking_card, risers_card
from bankrisk_dashboard.systemic.index_card import index_card
from bankrisk_dashboard.systemic.system import System
from bankrisk_dashboard.warning.alert_table import alerts_by_bank

_BANKS_WITH_ALERTS = 3
_NOT_RUN = "No rule has had data to watch yet"


def _render(view: View) -> Content:
    if not view.institutions:
        return [cards.heading("Overview"), html.Div(_first_steps(view), className="card")]
    listing = Listing(view)
    meta = listing.reply.meta
    subtitle = view.group["name"] + (f", {formatting.day(meta['date'])}" if meta["date"] else "")
    if view.watchlist:
        subtitle += f". Alerts and ranking: only the watchlist “{view.watchlist['name']}”"
    choosers = [
        listing.chooser(),
        controls.group_control(view),
        controls.watchlist_control(view),
        controls.date_control(view),
        controls.briefing_link(view),
    ]
    alerts, (crisis, source) = _open_alerts(view), crisis_tile(view)
    is_old = meta["stale"] and meta["date"] and not view.date
    old = f"This page is old: nothing has arrived since {formatting.day(meta['date'])}."
    counts = [_ranked_tile(listing), _alerts_tile(view, alerts), crisis]
    kinds = [_kind_tile(listing, kind) for kind in meta["evidence"]]
    rows = [counts, kinds] if len(kinds) > 1 else [counts + kinds]
    return [
        cards.heading("Overview", subtitle, choosers),
        cards.notice(old) if is_old else None,
        *(cards.figures(*row) for row in rows),
        ranking_card(listing),
        cards.columns(_alerts_card(view, alerts), risers_card(listing)),
        source and index_card(System(view, source, as_known=False), 260),
        spreads_card(view, listing.reply.data),
    ]


def _first_steps(view: View) -> Any:
    upload = dcc.Link("Upload a file", href=view.link("data"), className="button primary")
    return cards.empty_state(
        "No data yet",
        [
            "With no licence at all, ",
            html.Code("bankrisk fetch fdic"),
            " brings the accounts of every US bank, and this page ranks them. (The fetch has "
            "not been tried against the live service.)",
        ],
        "Or start with your own share prices, CDS quotes, option chains or call reports, as the "
        "vendor wrote them.",
        upload if view.may("analyst") else "An analyst or an administrator can upload one.",
        ["To look around first, run ", html.Code("bankrisk serve --demo"), "."],
    )


def _open_alerts(view: View) -> Reply | None:
    """None, rather than a reassuring zero, until the rules have run. A briefing lists them all."""
    reply = view.api.get(
        "/alerts/by-bank",
        group=view.group["id"],
        institution=view.watchlist and view.watchlist["members"],
        end=view.date,
        open=True,
        acknowledged=False,
        limit=200 if view.medium == "paper" else _BANKS_WITH_ALERTS,
    )
    if reply.data:
        return reply
    fit = view.last_fit("alerts", view.group["id"])
    has_run = fit and fit["status"] == "fitted" and fit["diagnostics"].get("data_through")
    return reply if has_run else None


def _ranked_tile(listing: Listing) -> Any:
    meta = listing.reply.meta
    others = dcc.Link(f"{meta['unranked']:,} not ranked", href=listing.link("unranked"))
    return cards.figure_tile("Banks ranked", f"{meta['ranked']:,}", meta["unranked"] and others)


def _alerts_tile(view: View, alerts: Reply | None) -> Any:
    if alerts is None:
        return cards.figure_tile("Banks under alert", formatting.ABSENT, _NOT_RUN)
    apart = [
        dcc.Link(f"{count:,} about the {about}", href=view.link("alerts", about=about))
        for about in ("system", "data")
        if (count := alerts.meta["alerts"][about])
    ]
    return cards.figure_tile(
        "Banks under alert", f"{alerts.meta['total']:,}", "Open and not acknowledged", *apart
    )


def _kind_tile(listing: Listing, kind: str) -> Any:
    view, meta = listing.view, listing.reply.meta
    held, worst = meta["evidence"][kind], meta["worst"][kind]
    names = [html.Div([f"{row['place']:,}. ", words.bank_link(view, row)]) for row in worst]
    every = dcc.Link(f"Of {held['banks']:,}", href=view.link(by=kind))
    label = f"Worst on {kind if kind != 'cds' else 'CDS'} alone"
    parts = [
        html.Div(label, className="figure-label"),
        html.Div(names, className="worst"),
        cards.footnote([every, f", to {formatting.day(held['date'])}"]),
    ]
    return html.Div(parts, className="figure")


def _alerts_card(view: View, alerts: Reply | None) -> Any:
    if alerts is None:
        rules = cards.on_screen(" ", dcc.Link("Add one", href=view.link("rules")))
        why = f"{_NOT_RUN}. The default rules watch shares, CDS and options."
        return cards.card("Open alerts", explanation=[why, rules])
    total, link = alerts.meta["total"], dcc.Link("All alerts", href=view.link("alerts"))
    if not total:
        none = ["No alert about a bank awaits acknowledgement. ", cards.on_screen(link)]
        return cards.card("Open alerts", explanation=none)
    some = f"The worst {len(alerts.data)} of {total:,} banks. " if total > len(alerts.data) else ""
    explanation = [f"{some}An alert is a reason to look, not a forecast. ", cards.on_screen(link)]
    return cards.card("Open alerts", alerts_by_bank(view, alerts.data), explanation=explanation)


PAGE = Page("", "Overview", _render, menu_order=0, live=True)
