"""Each bank's value and place on every signal that it has, on one day."""

from itertools import pairwise
from typing import Any

import numpy as np

from bankrisk.fitting.ranking.scores import InForce, Standings
from bankrisk.quant.arrays import Ints
from bankrisk.quant.ranking import joining

Reading = dict[str, Any]


class Readings:
    """Kept as columns, in the order in which they are shown: a whole system has 30,000."""

    def __init__(self, standings: Standings, row: int, by: str) -> None:
        """A bank's worst signal comes first, but after those that it is ranked `by`."""
        self._shared: list[tuple[str, str, int, float, list[list[str]]]] = []
        parts = [
            self._of_signal(signal, row, standings.days[row], by)
            for signal in standings.signals.values()
            if np.isfinite(signal.values[row]).any()
        ]
        banks, is_other, *fields = map(np.concatenate, zip(*parts or [[[]] * 9], strict=True))
        order = np.lexsort((-fields[0], is_other, banks))
        self._fields = [field[order] for field in fields]
        self._starts = np.searchsorted(banks[order], np.arange(len(standings.evidence.members) + 1))

    def of(self, columns: Ints) -> list[list[Reading]]:
        counts = self._starts[columns + 1] - self._starts[columns]
        edges = np.append(0, np.cumsum(counts))
        wanted = np.arange(edges[-1]) + np.repeat(self._starts[columns] - edges[:-1], counts)
        fields = zip(*(field[wanted].tolist() for field in self._fields), strict=True)
        every = [
            {
                "signal": signal,
                "kind": kind,
                "of": holders,
                "peer_median": median,
                "value": value,
                "date": day,
                "age_days": age,
                "place": place,
                "score": score,
                "flags": flag_sets[flagged],
            }
            for score, which, value, day, age, place, flagged in fields
            for signal, kind, holders, median, flag_sets in (self._shared[which],)
        ]
        return [every[start:end] for start, end in pairwise(edges.tolist())]

    def _of_signal(self, signal: InForce, row: int, day: np.datetime64, by: str) -> list[Any]:
        spec, panel = signal.signal, signal.panel
        held = np.flatnonzero(np.isfinite(signal.values[row]))
        values, rows = signal.values[row, held], signal.rows[row, held]
        flag_sets = [[name for name in each if name] for each in (*panel.flag_sets, [])]
        self._shared.append((spec.id, spec.kind, len(held), float(np.median(values)), flag_sets))
        return [
            signal.columns[held],
            np.full(len(held), by not in (spec.id, spec.kind)),
            signal.scores[row, held].round(4) + 0,
            np.full(len(held), len(self._shared) - 1),
            values,
            panel.dates[rows],
            (day - panel.dates[rows]).astype(int),
            joining.places(spec.sign * values[None])[0].astype(int),
            panel.flag_set_at[rows, held],
        ]
