"""The stretch of time that a page's histories show."""

from dataclasses import dataclass

from bankrisk_dashboard.common.histories import QUARTER, days_before

# By the value of `period` in the URL: the label, and how many days back.
PRESETS = {"3m": ("3M", QUARTER), "1y": ("1Y", 365), "5y": ("5Y", 1826), "all": ("All", None)}
Window = tuple[str | None, str | None]


@dataclass(frozen=True)
class Period:
    """`start` and `end` are days that the user chose, and win over the `preset`."""

    preset: str
    start: str | None
    end: str | None
    log: bool

    def window(self, last_day: str | None) -> Window:
        """The first and last day shown; None where it is open. A preset ends on `last_day`."""
        days, end = PRESETS[self.preset][1], self.end or last_day
        if self.start or days is None or end is None:
            return self.start, self.end
        return days_before(end, days), end
