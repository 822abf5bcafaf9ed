"""A figure as a page made it, before it is fitted to a screen or a file."""

from dataclasses import dataclass

from bankrisk_dashboard.charts.numbers import Numbers
from bankrisk_dashboard.common.client import Json


@dataclass(frozen=True)
class Origin:
    """The model and the data date, for a figure whose numbers do not carry them.

    `units` is for one that has no axis to give them.
    """

    model: str
    date: str | None
    units: str = ""


@dataclass(frozen=True)
class Drawing:
    """`notes` say how to read what was added to the page's figure.

    `late_peers` is what `components/peers.py` needs to add them once the page is on the screen.
    """

    figure: Json
    height: int
    origin: Origin | None
    notes: tuple[str, ...] = ()
    late_peers: Json | None = None

    @property
    def is_history(self) -> bool:
        return bool(self.figure["layout"].get("xaxis", {}).get("type") == "date")

    @property
    def numbers(self) -> list[Numbers]:
        return [table for trace in self.figure["data"] for table in trace.get("numbers", [])]

    @property
    def traces(self) -> list[Json]:
        """As Plotly takes them."""
        return [
            {key: value for key, value in trace.items() if key not in ("numbers", "backdrop")}
            for trace in self.figure["data"]
        ]

    @property
    def measures(self) -> list[Json]:
        return list({t.measure["id"]: t.measure for t in self.numbers if t.measure}.values())

    @property
    def data_date(self) -> str | None:
        if self.origin:
            return self.origin.date
        return max(filter(None, (table.last_date for table in self.numbers)), default=None)
