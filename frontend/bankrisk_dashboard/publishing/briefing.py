"""A briefing: the overview, or one bank's summary, as a single HTML file to send or print."""

from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import quote

import jinja2
from plotly.offline import get_plotlyjs

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import ApiClient
from bankrisk_dashboard.common.view import Content, View
from bankrisk_dashboard.components.sources import source
from bankrisk_dashboard.publishing.exhibits import SIMULATED
from bankrisk_dashboard.publishing.markup import markup
from bankrisk_dashboard.shell import routing

_FOLDER = Path(__file__).parent
_STYLES = _FOLDER.parent / "assets"
# The file is whole in itself, and may ask nothing of anyone.
POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"


def briefing(api: ApiClient, institution: str | None, query: str) -> str:
    """`query` is that of the page: `date`, `group` and `watchlist`."""
    path = f"institutions/{quote(institution, safe='')}" if institution else ""
    view = View(api, path, query, "paper", strict=True)
    content = routing.render(view)
    subject = api.get(f"/{path}").data if institution else view.group
    notes = (line for each in view.drawings.values() for line in (*each.notes, source(view, each)))
    return document(view, "Briefing", subject["name"], content, notes)


def document(view: View, kind: str, title: str, content: Content, notes: Iterable[str] = ()) -> str:
    """Components as one HTML file, which draws its own charts."""
    body = markup(content)
    template = (_FOLDER / "briefing.html").read_text(encoding="utf-8")
    return jinja2.Template(template, autoescape=True).render(
        kind=kind,
        title=title,
        body=body,
        policy=POLICY,
        style="".join(path.read_text(encoding="utf-8") for path in sorted(_STYLES.glob("*.css"))),
        warning=SIMULATED if view.simulated else None,
        pending=view.health.data["pending_fits"],
        sources=dict.fromkeys(notes),
        made=formatting.moment(datetime.now(UTC).isoformat()),
        version=view.health.data["version"],
        plotly=get_plotlyjs() if "<div data-figure=" in body else "",
    )
