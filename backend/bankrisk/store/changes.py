"""What changed, in the terms that decide which fits are owed."""

from dataclasses import dataclass
from datetime import date

# The topic of a change to a group's members, or to a member's exit date.
MEMBERSHIP = "membership"
# The topic of a change to an institution's country, or to its names, which may be a country's.
NATIONALITY = "nationality"


@dataclass(frozen=True)
class Change:
    """`topic` is an input table's name or a model's id. No subject means the whole market."""

    topic: str
    subject: str | None
    first_date: date | None = None
    last_date: date | None = None
