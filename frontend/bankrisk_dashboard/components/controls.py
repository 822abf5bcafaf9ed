"""Controls that set one parameter of the URL. They need no callback of their own."""

import json
from typing import Any

import dash_mantine_components as dmc

from bankrisk_dashboard.view import View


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
        w=width,
        maw="100%",
    )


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
