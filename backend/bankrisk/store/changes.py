"""What changed, in the terms that decide which fits are owed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta

# The topic of a change to a group's members, or to a member's exit date.
MEMBERSHIP = "membership"
# The topic of a change to an institution's country, or to its names, which may be a country's.
NATIONALITY = "nationality"
# The topic of a change to an institution's country alone.
COUNTRY = "country"
# The topic of a change to the calendar of events.
EVENTS = "events"
# Sources end on different days. Were a laggard's next day a back-fill, each recalibration would
# take in a day that it lacks, and so call for another one tomorrow.
LATE_BY = timedelta(days=7)


@dataclass(frozen=True)
class Change:
    """`topic` is an input table's name or a model's id. No subject means the whole market.

    `series` narrows a change to `observations`. A calibration whose sample ends before
    `voids_from` still stands; by default that is the first date that changed.
    """

    topic: str
    subject: str | None
    first_date: date | None = None
    last_date: date | None = None
    series: str | None = None
    voids_from: date | None = None

    def joined(self, other: "Change") -> "Change":
        """One change that covers both."""
        both = (self, other)
        firsts, lasts = ([c.first_date for c in both], [c.last_date for c in both])
        return replace(
            self,
            first_date=min(filter(None, firsts)) if all(firsts) else None,
            last_date=max(filter(None, lasts)) if all(lasts) else None,
            voids_from=min(c.voids_from or c.first_date or date.min for c in both),
        )


def merged(changes: Iterable[Change]) -> list[Change]:
    """One for each topic, subject and series."""
    found: dict[tuple[str | None, ...], Change] = {}
    for change in changes:
        key = (change.topic, change.subject, change.series)
        found[key] = found[key].joined(change) if key in found else change
    return list(found.values())
