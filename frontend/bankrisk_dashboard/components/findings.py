"""How a study's page is laid out: what was found comes first, and the tables fold beneath."""

from typing import Any

from dash import html

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View


def finding(headline: str, found: list[str], trust: list[str]) -> html.Section:
    """Sentences on what was found, and on whether to believe it. Empty ones are left out."""
    paragraphs = [
        html.P(" ".join(filter(None, found))),
        html.P([html.Strong("How far to believe it. "), " ".join(filter(None, trust))]),
    ]
    return html.Section([html.H2(headline), *paragraphs], className="card finding")


def folded(title: str, *body: Any, is_open: bool = False) -> html.Details:
    """For tables. A chart drawn while hidden would not know its width."""
    return html.Details([html.Summary(title), html.Div(list(body))], open=is_open, className="fold")


def deciding_row(view: View, row: Json) -> str:
    """As in "Alder Bank in 2009Q3", or the firm alone."""
    name = view.institutions.get(row["firm"], {"name": row["firm"]})["name"]
    return f"{name} in {row['period']}" if row["period"] else str(name)
