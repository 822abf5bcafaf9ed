"""The ranking a page at a time, and the banks that rose most in it."""

from typing import Any
from urllib.parse import urlencode

from dash import dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.addresses import address
from bankrisk_dashboard.common.client import Json, Reply
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, controls, tables
from bankrisk_dashboard.components.flags import flag_badges
from bankrisk_dashboard.ranking import words

_EVERYTHING = "ranking"
_FIRST_PAGE, _LATER_PAGES, _ON_PAPER = 10, 50, 100
# Of a normal score.
_WORST_FIFTH, _FULL_BAR = 0.84, 3.5


class Listing:
    """The rows that the URL asks for."""

    def __init__(self, view: View) -> None:
        self.view, self.signals = view, words.signals(view)
        kinds = {kind: f"{name} alone" for kind, name in words.KINDS.items()}
        each = {name: signal["name"] for name, signal in self.signals.items()}
        self.choices = {_EVERYTHING: "All evidence", **kinds, **each}
        self.by = view.choice("by", list(self.choices))
        self.start = view.number("from", range(1, 10**6), 0)
        self.query = {"group": view.group["id"], "date": view.date, "by": self.by}
        self.query["institution"] = view.watchlist and view.watchlist["members"]
        size = _ON_PAPER if view.medium == "paper" else _LATER_PAGES if self.start else _FIRST_PAGE
        self.reply: Reply = view.api.get(
            "/ranking", limit=size, offset=max(self.start - 1, 0), **self.query
        )

    def link(self, *segments: str, start: int | None = None) -> str:
        by = None if self.by == _EVERYTHING else self.by
        return self.view.link(*segments, by=by, **{"from": str(start) if start else None})

    def chooser(self) -> Any:
        """Only what some bank has on the day."""
        meta = self.reply.meta
        held = {_EVERYTHING, self.by, *meta["signals"], *meta["evidence"]}
        offered = {name: label for name, label in self.choices.items() if name in held}
        return controls.select("by", "Rank by", offered, self.by, 210)


def ranking_card(listing: Listing) -> Any:
    view, rows, meta = listing.view, listing.reply.data, listing.reply.meta
    title = "Banks to worry about"
    if listing.by != _EVERYTHING:
        title += f": {listing.choices[listing.by]}"
    if not rows:
        reasons = (
            listing.reply.warnings[-1:] if not meta["ranked"] else ["None of these is ranked."]
        )
        upload = dcc.Link("Import a file", href=view.link("data"))
        return cards.card(title, cards.empty_state("Nothing to rank", *reasons, upload))
    lines = [
        (
            html.Strong(f"{row['rank']:,}"),
            [html.Div(words.bank_link(view, row), className="name"), cards.footnote(row["reason"])],
            _score(row),
            words.change(row),
            _evidence(view, row, listing.signals),
        )
        for row in rows
    ]
    headers = ["#", "Bank, and why", "Score", "Week", "Evidence, and its age"]
    table = tables.table(headers, lines, numbers=(0, 2, 3))
    explanation = words.record_line(view, meta["record"])
    return cards.card(
        title, html.Div(table, id="ranking"), _footer(listing), explanation=explanation
    )


def _score(row: Json) -> Any:
    if all(each["of"] == 1 for each in row["evidence"]):
        return html.Span("No peers", className="muted")
    score = row["score"]
    bar = html.Span(style={"width": f"{min(max(score / _FULL_BAR, 0), 1):.0%}"})
    return [formatting.number(score, 1), html.Span(bar, className="score-bar")]


def _evidence(view: View, row: Json, signals: dict[str, Json]) -> Any:
    chips = []
    for kind, name in words.KINDS.items():
        if own := [each for each in row["evidence"] if each["kind"] == kind]:
            hint = "\n".join(
                f"{signals[e['signal']]['name']}: "
                f"{formatting.quantity(e['value'], signals[e['signal']])}, "
                f"place {e['place']:,} of {e['of']:,}"
                for e in own
            )
            is_bad = row["kinds"][kind] > _WORST_FIFTH
            oldest = words.age(max(each["age_days"] for each in own))
            look = "chip alarming" if is_bad else "chip"
            chips.append(html.Span([name, html.Small(oldest)], className=look, title=hint))
    return html.Span([*chips, flag_badges(view, row["evidence"])], className="flags")


def _footer(listing: Listing) -> Any:
    meta, first = listing.reply.meta, max(listing.start, 1)
    last = first + len(listing.reply.data) - 1
    links: list[Any] = []
    if first > 1:
        links.append(dcc.Link("Previous", href=listing.link(start=max(first - _LATER_PAGES, 1))))
    if last < meta["total"]:
        start = last + 1 if listing.start else 1
        links.append(dcc.Link("Next" if listing.start else "More", href=listing.link(start=start)))
    query = {name: value for name, value in listing.query.items() if value} | {"format": "csv"}
    download = address(f"/api/v1/ranking?{urlencode(query, doseq=True)}")
    links.append(html.A("CSV", href=download, download=""))
    text = (
        f"{first:,} to {last:,} of {meta['total']:,}. A score of 0 is typical, and orange "
        "evidence is in the worst fifth."
    )
    return cards.footnote([text, cards.on_screen(*(part for a in links for part in (" · ", a)))])


def risers_card(listing: Listing) -> Any:
    view, risers = listing.view, listing.reply.meta["risers"]
    if not risers:
        return cards.card("Rising this week", explanation="No bank has moved up the ranking.")
    rows = [
        (
            words.bank_link(view, row),
            f"{row['previous_rank']:,}",
            f"{row['rank']:,}",
            words.change(row),
        )
        for row in risers
    ]
    return cards.card(
        "Rising this week",
        tables.table(["Bank", "Was", "Now", "Places"], rows, numbers=(1, 2, 3)),
        explanation="Those whose score worsened most against the others.",
    )
