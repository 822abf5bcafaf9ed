"""Controls that set one parameter of the URL. They need no callback of their own."""

import heapq
import json
from typing import Any

import dash_mantine_components as dmc
from dash import html

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import EVERY_BANK, View

_MOST_WITHOUT_SEARCH = 15
_BANKS_OFFERED = 30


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


def measure_select(view: View, name: str, label: str, offered: list[str], value: str) -> Any:
    """Grouped by the model that makes them."""
    by_model: dict[str, list[Json]] = {}
    for measure in (view.measures[each] for each in offered):
        option = {"value": measure["id"], "label": measure["name"]}
        by_model.setdefault(view.models[measure["model"]]["name"], []).append(option)
    control = select(name, label, {}, value, 320)
    control.data = [{"group": model, "items": options} for model, options in by_model.items()]
    control.searchable = True
    return control


def bank_picker(
    view: View,
    control_id: Json | str,
    value: list[str] | str | None,
    other_options: dict[str, str] | None = None,
    **settings: Any,
) -> Any:
    """Of several banks if `value` is a list, which a URL holds joined by commas.

    It comes with a few names, and asks the API for those that match what is typed (pickers.js).
    """
    listed = view.institutions
    first = heapq.nsmallest(_BANKS_OFFERED, listed, key=lambda each: listed[each]["name"].lower())
    chosen = value if isinstance(value, list) else [value or ""]
    options = (other_options or {}) | {
        each: _label(listed[each]["name"], each) for each in [*first, *chosen] if each in listed
    }
    usual = {
        "id": control_id,
        "data": [{"value": key, "label": text} for key, text in options.items()],
        "value": value,
        "searchable": True,
        "filter": {"function": "matchingBanks"},
        "selectFirstOptionOnChange": True,
        "placeholder": "Add by name or ticker" if isinstance(value, list) else "Name or ticker",
        "nothingFoundMessage": "No such institution",
        "maw": "100%",
        "data-banks": json.dumps(control_id),
    }
    if isinstance(value, list):
        return dmc.MultiSelect(**usual | {"hidePickedOptions": True} | settings)
    return dmc.Select(**usual | {"allowDeselect": False} | settings)


def setter(text: str, parameters: dict[str, str | None], *, pressed: bool | None = None) -> Any:
    """A button that sets some parameters and clears those that are None, without scrolling."""
    marks: Json = {"data-set": json.dumps(parameters)}
    if pressed is not None:
        marks["aria-pressed"] = str(pressed).lower()
    return html.Button(text, type="button", **marks)


def page_of(view: View, parameter: str, size: int) -> Json:
    """The `limit` and `offset` of the page that `pager` has chosen."""
    return {"limit": size, "offset": size * (view.number(parameter, range(1, 100_000), 1) - 1)}


def pager(parameter: str, page: Json, total: int, noun: str = "banks") -> Any:
    """Nothing while one page holds them all."""
    size, offset = page["limit"], page["offset"]
    if total <= size and not offset:
        return None
    number, last = offset // size + 1, max(-(-total // size), 1)
    shown = f"{offset + 1:,}–{min(offset + size, total):,} of " if offset < total else ""
    buttons = [
        number > 1 and setter("Previous", {parameter: str(min(number - 1, last))}),
        number < last and setter("Next", {parameter: str(number + 1)}),
    ]
    words = html.Span(f"{shown}{total:,} {noun}", className="muted")
    return html.Div([words, html.Div(buttons, className="segments on-screen")], className="pager")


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
    clear = "Show the latest date"
    return day_input("date", view.date, clear, label="Date", placeholder="Latest", w=136)


def day_input(parameter: str, day: str | None, clear: str, **settings: Any) -> Any:
    """`clear` says what emptying it does."""
    return dmc.DateInput(
        id=parameter_id(parameter, day),
        value=day,
        valueFormat="YYYY-MM-DD",
        debounce=True,
        clearable=True,
        clearButtonProps={"aria-label": clear},
        **settings,
    )


def group_control(view: View) -> Any:
    """Nothing while there is only the group of all banks."""
    names = {group["id"]: group["name"] for group in view.groups.values()}
    return select("group", "Peer group", names, view.group["id"], 180) if len(names) > 1 else None


def _label(name: str, ticker: str) -> str:
    return name if name.upper().replace(" ", "-") == ticker else f"{name} ({ticker})"
