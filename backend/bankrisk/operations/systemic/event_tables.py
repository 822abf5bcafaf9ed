"""Event tables: each bank's relative risk, averaged over windows before a date."""

import datetime
from dataclasses import dataclass

import numpy as np
import sqlalchemy as sa

from bankrisk.fitting.systemic.catalogue import AS_KNOWN
from bankrisk.quant.systemic import relative
from bankrisk.quant.systemic.panel import add_weekdays
from bankrisk.store.directory.groups import Group
from bankrisk.store.results import estimate_reads
from bankrisk.store.results.estimate_reads import Selection

_WINDOWS = {
    "vs_system": relative.PEER_WINDOWS,
    "vs_resilient": relative.PEER_WINDOWS,
    "vs_history": relative.HISTORY_WINDOWS,
}


@dataclass(frozen=True)
class EventRow:
    """A mean for each window, and the number of days that it rests on."""

    institution: str
    means: list[float | None]
    days: list[int]


@dataclass(frozen=True)
class EventTable:
    """A window is its nearest and farthest weekday before the date, both included."""

    measure: str
    windows: tuple[tuple[int, int], ...]
    rows: list[EventRow]


def event_tables(
    connection: sa.Connection, group: Group, day: datetime.date, source: str, *, as_known: bool
) -> list[EventTable]:
    """From the stored measures, with the highest mean in the nearest window first."""
    tables = []
    for stem, windows in _WINDOWS.items():
        measure = f"{stem}_{source}" + (AS_KNOWN if as_known and stem != "vs_history" else "")
        start = add_weekdays(day, -max(farthest for _, farthest in windows))
        selection = Selection([measure], group.members, start=start, end=day, peer_group=group.id)
        points = estimate_reads.frame(connection, selection)
        grid = points.pivot(index="date", columns="subject", values="value")
        found = relative.event_table(
            grid.index.to_numpy("datetime64[D]"), grid.to_numpy(float), day, windows
        )
        rows = [
            EventRow(
                grid.columns[bank],
                [None if np.isnan(mean) else mean for mean in found.means[bank].tolist()],
                found.days[bank].tolist(),
            )
            for bank in np.argsort(-found.means[:, 0], kind="stable")
            if found.days[bank].any()
        ]
        tables.append(EventTable(measure, windows, rows))
    return tables
