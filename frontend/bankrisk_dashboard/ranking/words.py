"""Ranks, their changes, the age of evidence and the ranking's record, in words."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards

KINDS = {"shares": "Shares", "cds": "CDS", "options": "Options", "accounts": "Accounts"}


def signals(view: View) -> dict[str, Json]:
    return {each["id"]: each for each in view.once("/ranking/signals").data}


def bank_link(view: View, row: Json) -> Any:
    return dcc.Link(row["name"], href=view.link("institutions", row["institution"]))


def change(row: Json) -> Any:
    """Up is towards the worst."""
    if (places := row["change"]) is None:
        return html.Span("new", className="muted", title="It was not ranked a week before")
    if not places:
        return html.Span(formatting.ABSENT, className="muted", title="As a week before")
    arrow, tone = ("▲", "worse") if places > 0 else ("▼", "better")
    hint = f"Place {row['previous_rank']:,} a week before"
    return html.Span(f"{arrow}\u00a0{abs(places):,}", className=tone, title=hint)


def age(days: int) -> str:
    if days > 59:
        return f"{round(days / 30.4)}\u00a0months"
    return {0: "same day", 1: "1\u00a0day"}.get(days, f"{days}\u00a0days")


def area(found: Json | None) -> str:
    if found is None:
        return formatting.ABSENT
    interval = "" if found["low"] is None else f" ({found['low']:.2f}–{found['high']:.2f})"
    return f"{found['area']:.2f}{interval}"


def record_line(view: View, record: Json | None) -> list[Any]:
    """How far to trust the list. Paper shows nothing from after its date."""
    method = cards.on_screen(" ", dcc.Link("Method", href=view.link("methods", "ranking")))
    lead = "Not a probability. "
    is_later = record and view.medium == "paper" and (view.date or "9") < record["last_date"]
    if not record or not record["roc_area"] or is_later:
        return [lead, "" if is_later else "It has no record on these banks yet.", method]
    found, top = record["roc_area"], record["top_ten"]
    events = "failure or rescue" if found["events"] == 1 else "failures and rescues"
    text = (
        f"In the year before {found['events']:,} {'simulated ' * view.simulated}{events}, it put "
        f"the bank above {found['area']:.0%} of the others"
    )
    text += f"; {top['failed']:.0%} of its first ten had one within a year." if top else "."
    backtest = cards.on_screen(" ", dcc.Link("Record", href=view.link("backtest")))
    return [lead, text, backtest]
