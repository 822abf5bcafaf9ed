"""A file's columns with our guess at each, and the readings that a user can take with a click."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import html

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.components import cards, forms, tables

_MOST_COLUMNS = 40
_VARIANTS = (
    *("spread", "spread_pct", "rate", "tenor_years", "tenor_months", "option_symbol"),
    *("liabilities_m", "edf_pct"),
)


def named(guess: Json) -> list[Json]:
    """The columns that can be mapped: one for each header."""
    columns = {column["header"]: column for column in guess["columns"] if column["header"]}
    return list(columns.values())[:_MOST_COLUMNS]


def columns_table(name: str, guess: Json, templates: list[Json]) -> list[Any]:
    choices = sorted({*_VARIANTS, *(column for each in templates for column in each["columns"])})
    rows = [
        [
            column["header"][:40],
            " · ".join(column["samples"]),
            column["holds"] or "–",
            dmc.Select(
                id={"upload-column": column["header"]},
                data=choices,
                placeholder="Detected",
                searchable=True,
                size="xs",
                w=180,
                **{"aria-label": column["header"][:40]},
            ),
        ]
        for column in named(guess)
    ]
    note = cards.footnote(
        f"The columns of {name}. Say what one holds if it is not detected (--map)."
    )
    return [note, tables.table(["Column", "First values", "Our guess", "Read as"], rows)]


def readings(guess: Json, *, can_apply: bool) -> list[Any]:
    """`can_apply` is for the file whose columns are listed."""
    return [_reading(each, guess, can_apply=can_apply) for each in guess["suggestions"]]


def _reading(suggestion: Json, guess: Json, *, can_apply: bool) -> Any:
    options = dict(suggestion["options"])
    # The name is a stand-in, which only the user can replace.
    if "--institution BANK" in suggestion["assumed"]:
        del options["institution"]
    mapped = {text.partition("=")[2]: text.partition("=")[0] for text in options.pop("map", [])}
    options["map"] = {column["header"]: mapped.get(column["header"]) for column in named(guess)}
    check = f" Check {' and '.join(suggestion['assumed'])}." if suggestion["assumed"] else ""
    parts = [
        html.P(f"If it holds {suggestion['title']}, one row is {suggestion['example']}.{check}"),
        html.Code(suggestion["command"]),
        html.Div(forms.button(f"Read as {suggestion['title']}", _id(options), quiet=True))
        if can_apply
        else None,
    ]
    return html.Div(parts, className="reading")


def _id(options: Json) -> Json:
    """Dash cuts a trigger's id at a full stop, so the options travel as hexadecimal."""
    return {"upload-reading": json.dumps(options).encode().hex()}


def options_of(button: Json) -> Json:
    options: Json = json.loads(bytes.fromhex(button["upload-reading"]))
    return options
