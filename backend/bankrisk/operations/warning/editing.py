"""Editing the calendar and the alert rules. Each edit queues the fits that it calls for."""

import datetime
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Literal, Self

import sqlalchemy as sa
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from bankrisk.fitting.engine import planning
from bankrisk.fitting.engine.specs import Model
from bankrisk.fitting.systemic import catalogue as systemic
from bankrisk.fitting.warning.catalogue import ALERTS
from bankrisk.fitting.warning.signals import ANY, signals
from bankrisk.jobs.queue import queue_fit
from bankrisk.names import name_problem
from bankrisk.store.changes import EVENTS, Change
from bankrisk.store.directory import registering
from bankrisk.store.postgres import locks
from bankrisk.store.warning import alert_rules, events
from bankrisk.store.warning.alert_rules import Rule
from bankrisk.store.warning.events import Event
from bankrisk.tiers import Tier

# Wide enough for any market history, and leaves room to count weekdays from either end.
EventDate = Annotated[
    datetime.date, Field(ge=datetime.date(1900, 1, 1), le=datetime.date(2199, 12, 31))
]


def _usable(name: str) -> str:
    if problem := name_problem(name):
        raise ValueError(f"it {problem}")
    return name.strip()


_Name = Annotated[str, AfterValidator(_usable)]
_Band = Annotated[int | None, Field(ge=1, le=4)]


class EventDefinition(BaseModel):
    model_config = ConfigDict(extra="forbid")

    date: EventDate
    name: _Name
    kind: Literal["failure", "rescue", "market"] = Field(
        description="The backtest tries to predict failures and rescues."
    )
    institution: _Name | None = Field(None, description="Any alias; it need not be imported yet.")
    band_before: _Band = Field(None, description="The band that the 50 weekdays before it set.")
    band_after: _Band = Field(None, description="The band that the 50 weekdays from it on set.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.kind != "market" and self.institution is None:
            raise ValueError(f"a {self.kind} needs an institution")
        if self.band_before is not None and self.band_before == self.band_after:
            raise ValueError("one band cannot be set by both the days before and the days after")
        return self


class RuleDefinition(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    name: _Name
    signal: str = Field(description="An id from /alert-signals, which lists every measure.")
    source: Literal["cds", "ipod", "option_pd", "any"] = Field(
        "cds", description="The market, for a signal that can watch several."
    )
    threshold: float = Field(
        description="It fires at this score or above, or below where lower is worse. 50% is 0.5."
    )
    rearm_below: float | None = Field(None, description="What counts as calm; the threshold.")
    rearm_days: int = Field(30, ge=0, le=3650, description="Calm days that end an episode.")
    confirmations: int = Field(1, ge=1, le=250, description="Scores in a row needed to fire.")
    enabled: bool = True
    tier: Tier | None = Field(None, description="Of a measure that has tiers; senior by default.")
    horizon: float | None = Field(None, gt=0, le=100, description="Of a measure, in years.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (signal := signals().get(self.signal)) is None:
            own = ", ".join(name for name, each in signals().items() if not each.measure)
            raise ValueError(f"the signal must be one of {own}, or the id of a measure")
        if ANY in signal.sources:
            self.source = "any"
        elif self.source not in signal.sources:
            markets = "CDS only" if len(signal.sources) == 1 else " or ".join(signal.sources)
            raise ValueError(f"{self.signal} is measured on {markets}")
        if self.rearm_below is not None and signal.sign * (self.rearm_below - self.threshold) > 0:
            side = "below" if signal.sign > 0 else "above"
            raise ValueError(f"a rule must re-arm at or {side} its threshold")
        if self.signal.startswith("crisis_level") and self.threshold not in (1, 2, 3, 4):
            raise ValueError("a crisis level's threshold is 1, 2, 3 or 4")
        if bool(signal.measure and signal.measure.has_horizons) != (self.horizon is not None):
            needs = "takes no horizon" if self.horizon else "needs a horizon, in years"
            raise ValueError(f"{self.signal} {needs}")
        if self.tier and not signal.measure:
            raise ValueError(f"{self.signal} takes no tier")
        return self


def calendar(connection: sa.Connection) -> list[tuple[Event, str | None]]:
    """Each event, with the id of its institution if that is stored."""
    listed = events.listing(connection)
    ids = registering.owners(connection, [e.institution for e in listed if e.institution])
    return [(event, ids.get(event.institution or "")) for event in listed]


def save_event(connection: sa.Connection, event: EventDefinition, event_id: int | None) -> Event:
    with _refitting(connection):
        return events.save(connection, Event(**event.model_dump(), id=event_id))


def remove_event(connection: sa.Connection, event_id: int) -> None:
    with _refitting(connection):
        events.remove(connection, event_id)


def save_rule(connection: sa.Connection, rule_id: str, definition: RuleDefinition) -> Rule:
    rule = Rule(id=rule_id, **definition.model_dump())
    alert_rules.save(connection, rule)
    _refit(connection, [ALERTS])
    return rule


def remove_rule(connection: sa.Connection, rule_id: str) -> None:
    alert_rules.remove(connection, rule_id)
    _refit(connection, [ALERTS])


@contextmanager
def _refitting(connection: sa.Connection) -> Iterator[None]:
    def anchors() -> list[tuple[object, ...]]:
        return [
            (event.date, event.name, event.band_before, event.band_after)
            for event in events.listing(connection)
            if event.band_before or event.band_after
        ]

    locks.hold(connection, "calendar")
    before = anchors()
    yield
    planning.note_changes(connection, [Change(EVENTS, None)])
    _refit(connection, [*systemic.MODELS, ALERTS] if anchors() != before else [])


def _refit(connection: sa.Connection, models: Iterable[Model]) -> None:
    for model in models:
        planning.demand_in_full(connection, model, planning.subjects_of(connection, model))
    queue_fit(connection)
