"""Everything on the page that an import changes."""

from typing import Any

from bankrisk_dashboard.components import cards
from bankrisk_dashboard.data import coverage, feeds, history, names
from bankrisk_dashboard.view import View


def sections(view: View) -> list[Any]:
    return [
        *coverage.sections(view),
        history.card(view),
        names.card(view),
        cards.columns(feeds.templates_card(view), feeds.inbox_card(view)),
        feeds.mappings_card(view),
    ]
