"""The system as a page sees it: one group, one market, and hindsight or as known."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import controls

AS_KNOWN = "_as_known"
SOURCES = {"cds": "CDS spreads", "option_pd": "Options", "ipod": "Entropy PoD"}
SPREADS = {
    "vs_system": "Against the system",
    "vs_resilient": "Against the most resilient bank",
    "vs_history": "Against own history",
}
LEVEL_WORDS = (
    "Below the first band",
    "Mild stress",
    "Marked stress",
    "Severe stress",
    "Full crisis",
)
_MOST_EVENTS = 60
_VIEWS = {"hindsight": "With hindsight", "as-known": "As known on the day"}


@dataclass(frozen=True)
class System:
    view: View
    source: str
    as_known: bool

    @classmethod
    def chosen_in(cls, view: View) -> "System":
        as_known = view.choice("view", list(_VIEWS)) == "as-known"
        return cls(view, view.choice("source", list(SOURCES)), as_known)

    @property
    def group(self) -> str:
        return str(self.view.group["id"])

    def choosers(self) -> list[Any]:
        return [
            controls.select("source", "Market", SOURCES, self.source, 150),
            controls.select("view", "View", _VIEWS, list(_VIEWS)[self.as_known], 200),
            controls.group_control(self.view),
        ]

    def measure(self, stem: str) -> Json:
        """A bank's own history only looks back, so both views share that measure."""
        suffix = AS_KNOWN if self.as_known and stem != "vs_history" else ""
        return self.view.measures[f"{stem}_{self.source}{suffix}"]

    @cached_property
    def index(self) -> Json | None:
        found = self.view.series(self.measure("systemic_index")["id"], self.group)
        return found[0] if found else None

    @cached_property
    def fit(self) -> Json | None:
        return self.view.last_fit(self.measure("systemic_index")["model"], self.group)

    @cached_property
    def diagnostics(self) -> Json:
        return self.fit["calibration_diagnostics"] | self.fit["diagnostics"] if self.fit else {}

    @cached_property
    def yardsticks(self) -> list[Json]:
        """Weights, thresholds and reference bank, each from its `date` on; oldest first."""
        if self.index is None or self.fit is None:
            return []
        if self.as_known:
            query = {"institution": self.group, "model": self.fit["model"], "limit": 1000}
            notes = self.view.api.get("/day-notes", **query).data
            return [note["details"] | {"date": note["date"]} for note in reversed(notes)]
        if not self.fit["calibration_id"]:
            return []
        explained = {"variance_explained": self.diagnostics["variance_explained"]}
        return [self.fit["parameters"] | explained | {"date": self.index["dates"][0]}]

    @property
    def yardstick(self) -> Json | None:
        """The one in force on the chosen day, or else the first."""
        earlier = [each for each in self.yardsticks if each["date"] <= (self.view.date or "9")]
        return next(iter(earlier[-1:] + self.yardsticks), None)

    @cached_property
    def events(self) -> list[Json]:
        """Those within the index's history. Of a whole system's failures, only its own banks'."""
        if self.index is None:
            return []
        first, last = self.index["dates"][0], self.index["dates"][-1]
        events = [e for e in self.view.once("/events").data if first <= e["date"] <= last]
        if len(events) <= _MOST_EVENTS:
            return events
        weighted = {bank for each in self.yardsticks for bank in each["weights"]}
        return [e for e in events if e["kind"] != "failure" or e["institution_id"] in weighted]

    def name(self, bank: str) -> str:
        return str(self.view.institutions.get(bank, {"name": bank})["name"])
