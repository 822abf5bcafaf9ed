"""The signals in force on some days, and the scores that they join into. None looks ahead."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bankrisk.fitting.inputs.estimate_grids import Panel
from bankrisk.fitting.ranking.evidence import Evidence
from bankrisk.fitting.ranking.signals import KINDS, SIGNALS, Signal
from bankrisk.quant.arrays import Bools, Dates, Floats, Ints
from bankrisk.quant.ranking import freshness, joining

JOINED = "ranking"
# A quote that has stopped moving is as stale as one that has stopped arriving.
_NO_EVIDENCE = ("stale_quote", "frozen_price")
_CELLS_AT_ONCE = 400_000


@dataclass(frozen=True)
class InForce:
    """One signal as [days, holders]. `columns` place the holders among the members."""

    signal: Signal
    panel: Panel
    columns: Ints
    rows: Ints
    values: Floats

    @cached_property
    def scores(self) -> Floats:
        # Accounts stand for a quarter, so most days repeat the one before.
        changed = np.append(True, (self.rows[1:] != self.rows[:-1]).any(axis=1))
        distinct = joining.normal_scores(self.signal.sign * self.values[changed])
        return distinct[np.cumsum(changed) - 1]


class Standings:
    """Grids are [days, members], NaN for a bank with no such evidence or after its exit."""

    def __init__(self, evidence: Evidence, days: Dates) -> None:
        self.evidence, self.days = evidence, days
        self.exited: Bools = days[:, None] >= evidence.exits
        self.signals = {
            name: self._in_force(signal, evidence.panels[name])
            for name, signal in SIGNALS.items()
            if name in evidence.panels
        }

    def scores(self, by: str = JOINED) -> Floats:
        """Of the whole ranking, of one kind of evidence, or of one signal. Higher is worse."""
        if by in self.signals:
            return self._of_members(self.signals[by])
        if by == JOINED and self._kinds:
            return joining.join(list(self._kinds.values()))
        return self._kinds.get(by, np.full(self.exited.shape, np.nan))

    @cached_property
    def _kinds(self) -> dict[str, Floats]:
        topics: dict[str, dict[str, list[Floats]]] = {kind: defaultdict(list) for kind in KINDS}
        for each in self.signals.values():
            topics[each.signal.kind][each.signal.topic].append(self._of_members(each))
        return {
            kind: joining.join([joining.join(alike) for alike in own.values()])
            for kind, own in topics.items()
            if own
        }

    def _of_members(self, signal: InForce) -> Floats:
        scores = np.full(self.exited.shape, np.nan)
        scores[:, signal.columns] = signal.scores
        return scores

    def _in_force(self, signal: Signal, panel: Panel) -> InForce:
        cadence = freshness.MARKETS if signal.measure else freshness.ACCOUNTS
        ends = (self.days[0] - cadence.reach, self.days[-1] + 1)
        start, end = np.searchsorted(panel.dates, ends).tolist()
        present = np.isfinite(panel.values[start:end])
        rows = freshness.rows_in_force(panel.dates[start:end], present, self.days, cadence)
        columns = self.evidence.placed[signal.id]
        counts = (rows >= 0) & ~self.exited[:, columns]
        rows = np.where(counts, rows + start, 0)
        if panel.flag_sets:
            void = np.array([bool(set(each) & set(_NO_EVIDENCE)) for each in panel.flag_sets])
            counts &= ~void[np.take_along_axis(panel.flag_set_at, rows, axis=0)]
        values = np.where(counts, np.take_along_axis(panel.values, rows, axis=0), np.nan)
        return InForce(signal, panel, columns, np.where(counts, rows, -1), values)


def in_parts(evidence: Evidence, days: Dates) -> Iterator[Standings]:
    """Run after run of days, which bounds the memory that a long history takes."""
    step = max(_CELLS_AT_ONCE // max(len(evidence.members), 1), 1)
    for start in range(0, len(days), step):
        yield Standings(evidence, days[start : start + step])


def ranks(scores: Floats) -> Floats:
    """1 for the worst. Equal scores follow the order of the banks' ids."""
    order = np.argsort(-scores.round(9), axis=1, kind="stable")
    found = np.empty(scores.shape)
    np.put_along_axis(found, order, np.arange(1.0, scores.shape[1] + 1)[None], axis=1)
    return np.where(np.isnan(scores), np.nan, found)
