"""Controls that set one parameter of the URL. They need no callback of their own."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import html

from bankrisk_dashboard.common.view import EVERY_BANK, View

_MOST_WITHOUT_SEARCH = 15


def parameter_id(name: str, value: Any) -> dict[str, str]:
    """It carries the value as drawn, so that the browser can tell a change from a redraw."""
    return {
        "parameter": name,
        "drawn": json.dumps(value, separators=(",", ":"), ensure_ascii=False),
    }


def select(name: str, label: str, options: dict[str, str], value: str, width: int = 220) -> Any:
    """`options` maps each value to its label."""
    return dmc.Select(
        id=parameter_id(name, value),
        label=label,
        data=[{"value": key, "label": text} for key, text in options.items()],
        value=value,
        allowDeselect=False,
        searchable=len(options) > _MOST_WITHOUT_SEARCH,
        w=width,
        maw="100%",
    )


def several(name: str, label: str, options: dict[str, str], values: list[str], most: int) -> Any:
    """The URL holds them joined by commas."""
    return dmc.MultiSelect(
        id=parameter_id(name, values),
        label=label,
        data=[{"value": key, "label": text} for key, text in options.items()],
        value=values,
        maxValues=most,
        searchable=True,
        hidePickedOptions=True,
        selectFirstOptionOnChange=True,
        placeholder="Add by name or ticker",
        nothingFoundMessage="No such institution",
        w="100%",
    )


def watchlist_control(view: View) -> Any:
    """Nothing while there is no watchlist."""
    names = {EVERY_BANK: "Every bank"} | {key: w["name"] for key, w in view.watchlists.items()}
    chosen = view.watchlist["id"] if view.watchlist else EVERY_BANK
    return select("watchlist", "Watchlist", names, chosen, 160) if view.watchlists else None


def briefing_link(view: View, *institution: str) -> Any:
    href = view.link("briefing", *institution)
    hint = "One file to print or send"
    return html.A("Briefing", href=href, target="_blank", title=hint, className="button")


def date_control(view: View) -> Any:
    return dmc.DateInput(
        id=parameter_id("date", view.date),
        label="Date",
        value=view.date,
        placeholder="Latest",
        valueFormat="YYYY-MM-DD",
        debounce=True,
        clearable=True,
        clearButtonProps={"aria-label": "Show the latest date"},
        w=150,
    )


def group_control(view: View) -> Any:
    """Nothing while there is only the group of all banks."""
    names = {group["id"]: group["name"] for group in view.groups.values()}
    return select("group", "Peer group", names, view.group["id"], 180) if len(names) > 1 else None


def institution_labels(view: View) -> dict[str, str]:
    """By id, in order of name, with the ticker so that it can be searched for."""
    listed = sorted(view.institutions.values(), key=lambda each: each["name"].casefold())
    return {each["id"]: _label(each["name"], each["id"]) for each in listed}


def _label(name: str, ticker: str) -> str:
    return name if name.upper().replace(" ", "-") == ticker else f"{name} ({ticker})"
