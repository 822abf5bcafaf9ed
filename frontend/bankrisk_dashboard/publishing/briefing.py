"""A briefing: the overview, or one bank's summary, as a single HTML file to send or print."""

from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import quote

import jinja2
from plotly.offline import get_plotlyjs

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import ApiClient
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components.sources import source
from bankrisk_dashboard.publishing.exhibits import SIMULATED
from bankrisk_dashboard.publishing.markup import markup
from bankrisk_dashboard.shell import routing

_FOLDER = Path(__file__).parent
_STYLES = ("style.css", "systemic.css")


def briefing(api: ApiClient, institution: str | None, query: str) -> str:
    """`query` is that of the page: `date`, `group` and `watchlist`."""
    path = f"institutions/{quote(institution, safe='')}" if institution else ""
    view = View(api, path, query, "paper", strict=True)
    body = markup(routing.render(view))
    subject = api.get(f"/{path}").data if institution else view.group
    styles = [(_FOLDER.parent / "assets" / name).read_text(encoding="utf-8") for name in _STYLES]
    template = (_FOLDER / "briefing.html").read_text(encoding="utf-8")
    return jinja2.Template(template, autoescape=True).render(
        title=subject["name"],
        body=body,
        style="".join(styles),
        warning=SIMULATED if view.simulated else None,
        pending=view.health.data["pending_fits"],
        sources=dict.fromkeys(
            line for each in view.drawings.values() for line in (*each.notes, source(view, each))
        ),
        made=formatting.moment(datetime.now(UTC).isoformat()),
        version=view.health.data["version"],
        plotly=get_plotlyjs() if view.drawings else "",
    )
