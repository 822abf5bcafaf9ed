"""Joining two spellings of one institution, and teaching it another name."""

import difflib
import re
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter
from typing import Any
from urllib.parse import quote

import dash_mantine_components as dmc
from dash import ALL, Input, callback, ctx, html

from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.common.formatting import some
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, forms
from bankrisk_dashboard.components.controls import bank_picker
from bankrisk_dashboard.importing.history import confirmed

_FORM = "names"
_ALIKE, _RESTS_ALIKE = 0.85, 0.6
_NUMBERED = re.compile(r"(FDIC|RSSD)[ -]\d+")


def card(view: View) -> Any:
    if not view.institutions or not view.may("analyst"):
        return None

    def choice(field: str, label: str) -> Any:
        return bank_picker(view, forms.field_id(_FORM, field), None, label=label, w=280)

    question = "Its data and aliases move to the one that remains. You can undo this below."
    merge = [
        choice("duplicate", "Merge"),
        choice("keeper", "Into"),
        confirmed("Merge", question, {"names": "merge"}, size="sm"),
    ]
    alias = [
        dmc.TextInput(id=forms.field_id(_FORM, "alias"), label="Add the alias", w=280, maw="100%"),
        choice("owner", "For"),
        forms.button("Add", {"names": "alias"}, variant="default"),
    ]
    alike = _lookalikes(list(view.institutions.values()))
    return cards.card(
        "Names",
        cards.notice(f"These may be one institution each: {some(alike, 6)}.") if alike else None,
        html.Div(merge, className="controls") if view.may("admin") else None,
        html.Div(alias, className="controls"),
        forms.problem_line(_FORM),
        explanation="Vendors spell one bank in many ways. A name that is not known becomes a new "
        "institution: merge it, or add the alias before importing.",
    )


def _lookalikes(institutions: list[Json]) -> list[str]:
    """Neighbours in alphabetical order of which one begins the other, or that hardly differ."""
    named = [(" ".join(re.findall(r"\w+", each["name"].lower())), each) for each in institutions]
    return [
        f"{one['name']} and {other['name']}"
        for (first, one), (second, other) in pairwise(sorted(named, key=itemgetter(0)))
        if not _are_two(one, other) and _are_alike(first, second)
    ]


def _are_two(*pair: Json) -> bool:
    """However alike their names: each has a register's number, or their countries differ."""
    numbered = all(any(map(_NUMBERED.fullmatch, (each["id"], *each["aliases"]))) for each in pair)
    return numbered or len({each["country"] for each in pair} - {None}) > 1


@lru_cache(maxsize=20_000)
def _are_alike(first: str, second: str) -> bool:
    # Names that differ in a number, such as Fund 1 and Fund 2, do so on purpose.
    if re.findall(r"\d+", first) != re.findall(r"\d+", second):
        return False
    if second.startswith(f"{first} "):
        return True
    # A long word in common does not make Foods and Motors one firm.
    shared = set(first.split()) & set(second.split())
    one, other = sorted(" ".join(w for w in n.split() if w not in shared) for n in (first, second))
    rests_agree = other.startswith(one) or _likeness(one, other) >= _RESTS_ALIKE
    return rests_agree and _likeness(first, second) >= _ALIKE


def _likeness(first: str, second: str) -> float:
    return difflib.SequenceMatcher(None, first, second).ratio()


@callback(Input({"names": ALL}, "n_clicks"), forms.all_fields(_FORM), prevent_initial_call=True)
def _write(*_: Any) -> None:
    with forms.writing(_FORM) as api:
        given, merging = forms.values(), ctx.triggered_id["names"] == "merge"
        subject, other = (
            given[n] for n in (("duplicate", "keeper") if merging else ("owner", "alias"))
        )
        if not subject or not other:
            raise ApiError(422, "fill in both boxes of the row.")
        path = f"/institutions/{quote(subject, safe='')}"
        if merging:
            api.send("POST", f"{path}/merge", json={"into": other})
        else:
            api.send("PATCH", path, json={"add_aliases": [other]})
