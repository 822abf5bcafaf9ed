"""Mean spreads and slopes, for all curves and by rating, size and leverage."""

from typing import Any

from dash import html

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.slopes import words

_LEVELS = ("3", "5", "7", "10")


def averages_card(samples: list[Json]) -> Any:
    rows = [
        (
            words.NAMES[sample["sample"]],
            f"{sample['curves']:,}",
            *(_cell(sample["levels"][years], signed=False) for years in _LEVELS),
            *(_cell(sample["slopes"][name], signed=True) for name in words.SLOPES),
        )
        for sample in samples
    ]
    headers = [
        "Sample",
        "Curves",
        *(f"{y}Y" for y in _LEVELS),
        *map(words.slope_name, words.SLOPES),
    ]
    return cards.card(
        "Mean spreads and slopes, bp",
        tables.table(headers, rows, range(1, len(headers))),
        explanation="At quarter-ends. The standard errors in brackets allow for banks that stay "
        "wide, and for banks moving together. A split needs ratings, assets or leverage.",
    )


def _cell(mean: Json, *, signed: bool) -> Any:
    error = html.Span(f"\u00a0({words.bp(mean['error'])})", className="muted")
    return [words.bp(mean["value"], signed=signed), error]
