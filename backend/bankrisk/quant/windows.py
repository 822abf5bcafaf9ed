"""A span of dates."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from bankrisk.quant.arrays import Bools, Dates


@dataclass(frozen=True)
class Window:
    """Both ends are included. An absent end is open."""

    first: date | None = None
    last: date | None = None

    def holds(self, dates: Dates) -> Bools:
        first, last = np.array([self.first or date.min, self.last or date.max], "datetime64[D]")
        return np.asarray((dates >= first) & (dates <= last))
