"""Which series Compare shows: a measure, with its tier and horizon."""

from dataclasses import dataclass
from typing import Any

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json, Reply
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import controls

_BANKS_AT_FIRST = 3


@dataclass(frozen=True)
class Choice:
    """`top` is the head of the cross-section: the riskiest banks, and what there is to choose."""

    measure: Json
    top: Reply
    choosers: list[Any]

    @property
    def series(self) -> Json:
        return {key: self.top.meta[key] for key in ("tier", "horizon")}

    @property
    def query(self) -> Json:
        return {"measure": self.measure["id"]} | self.series

    @property
    def title(self) -> str:
        tier, horizon = self.series.values()
        which = filter(
            None, [horizon and formatting.tenor(horizon), tier and formatting.tier(tier)]
        )
        return ", ".join(filter(None, [self.measure["name"], " ".join(which)]))


def choose(view: View, banks: list[str], usual: str, second: bool = False) -> Choice:
    """The `second` series is the scatter's other one, which only a bank's measure can be."""
    parameter, stem = ("against", "against_") if second else ("measure", "")
    names = [key for key, m in view.measures.items() if not (second and m["subject"] == "group")]
    measure = view.measures[view.choice(parameter, [usual, *names])]
    label = "Against" if second else "Measure"
    choosers = [controls.measure_select(view, parameter, label, names, measure["id"])]
    query = {"measure": measure["id"], "group": view.group["id"], "institution": banks}
    query |= {"end": view.date, "limit": _BANKS_AT_FIRST}
    top = view.api.get("/estimates/cross-section", **query)
    for key, label, width in (("tier", "Tier", 200), ("horizon", "Horizon", 100)):
        if not (offered := {_as_text(each): each for each in top.meta[f"{key}s"]}):
            continue
        text = view.choice(stem + key, [_as_text(top.meta[key]), *offered])
        query[key] = offered[text]
        if query[key] != top.meta[key]:
            top = view.api.get("/estimates/cross-section", **query)
        if len(offered) > 1 or key == "horizon":
            options = {text: _as_words(each) for text, each in offered.items()}
            shown = f"Its {key}" if second else label
            choosers.append(controls.select(stem + key, shown, options, text, width))
    return Choice(measure, top, choosers)


def _as_text(option: str | float) -> str:
    return option if isinstance(option, str) else f"{option:g}"


def _as_words(option: str | float) -> str:
    is_tier = isinstance(option, str)
    return (
        formatting.tier(str(option), capital=True) if is_tier else formatting.tenor(float(option))
    )
