"""Everything on the page that an import changes."""

from typing import Any

from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards
from bankrisk_dashboard.importing import (
    coverage,
    feeds,
    history,
    kinds,
    merges,
    names,
    public_feeds,
)


def sections(view: View) -> list[Any]:
    return [
        kinds.card(view),
        public_feeds.card(view),
        *coverage.sections(view),
        history.card(view),
        names.card(view),
        merges.card(view),
        cards.columns(feeds.templates_card(view), feeds.inbox_card(view)),
        feeds.mappings_card(view),
    ]
