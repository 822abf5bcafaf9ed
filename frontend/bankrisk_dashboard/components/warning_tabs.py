"""The heading that the early-warning pages share."""

from dash import dcc, html

from bankrisk_dashboard.components import cards
from bankrisk_dashboard.view import Content, View

_TABS = {"alerts": "Alerts", "rules": "Rules", "backtest": "Backtest", "calendar": "Calendar"}


def warning_heading(view: View, subtitle: str, controls: Content | None = None) -> Content:
    current = view.segments[0]
    links = [
        dcc.Link(title, href=view.link(path), className="current" if path == current else "")
        for path, title in _TABS.items()
    ]
    return [cards.heading(_TABS[current], subtitle, controls), html.Nav(links, className="tabs")]
