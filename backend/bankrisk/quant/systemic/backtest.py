"""Score a rule and its measure against distress events."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import numpy as np

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.systemic.alerts import Alert, Trigger, find_alerts
from bankrisk.quant.systemic.panel import day_numbers


@dataclass(frozen=True)
class DistressEvent:
    """For a system-wide score, give every event column 0."""

    column: int
    day: date


class Outcome(StrEnum):
    HIT = "hit"
    """An alert fired within the horizon before the event."""
    STANDING = "standing"
    """An older alert was still open. It is not counted as a hit."""
    MISSED = "missed"
    UNOBSERVED = "unobserved"
    """No score within the horizon before the event, or the data end before it."""


class Verdict(StrEnum):
    TRUE = "true"
    """An event followed within the horizon."""
    LATE = "late"
    """Fired on the day of an event or in its aftermath."""
    FALSE = "false"
    PENDING = "pending"
    """The data end before the horizon does."""


@dataclass(frozen=True)
class EventResult:
    event: DistressEvent
    outcome: Outcome
    lead_days: int | None
    """Calendar days from the first alert within the horizon, or from the standing one."""


@dataclass(frozen=True)
class Backtest:
    """A figure is None when nothing supports it."""

    events: tuple[EventResult, ...]
    alerts: tuple[tuple[Alert, Verdict], ...]
    hits: int
    observed_events: int
    false_alarms: int
    median_lead_days: float | None
    """Over hits."""
    precision: float | None
    """True alerts over true and false ones."""
    share_under_alert: float | None
    """Of scored days. A rule that is always on misses nothing and says nothing."""
    roc_area: float | None
    """The chance that a day before an event outscores a quiet day; it ignores the trigger."""


def backtest(
    dates: Dates,
    scores: Floats,
    trigger: Trigger,
    events: Sequence[DistressEvent],
    *,
    horizon_days: int = 365,
    aftermath_days: int = 180,
) -> Backtest:
    """Replay `trigger` over as-known `scores` ([days, banks] or [days]).

    A warning must come at least a day before its event. Days in an event's aftermath, and days too
    recent to judge, are neither warnings nor quiet, and stay out of the ROC area.
    """
    if horizon_days < 1 or aftermath_days < 0:
        raise InvalidRequestError(
            "A backtest needs a horizon of a day or more, and an aftermath of zero days or more."
        )
    scores = scores[:, None] if scores.ndim == 1 else scores
    days, scored = day_numbers(dates), ~np.isnan(scores)
    last_day = days.max(initial=np.iinfo(np.int32).min)
    alerts = find_alerts(dates, scores, trigger)

    warning, aftermath = np.zeros((2, *scores.shape), dtype=bool)
    results = []
    for event in events:
        if not 0 <= event.column < scores.shape[1]:
            raise InvalidRequestError(f"The event of {event.day} names a bank outside the group.")
        event_day = np.datetime64(event.day, "D").astype(np.int64)
        ahead = event_day - days
        before = (ahead >= 1) & (ahead <= horizon_days)
        warning[:, event.column] |= before
        aftermath[:, event.column] |= (ahead <= 0) & (ahead >= -aftermath_days)
        result = _result(event, alerts, horizon_days)
        # Data that stop early could not have missed an event, though they may have warned of it.
        cut_short = result.outcome is Outcome.MISSED and event_day > last_day + 7
        if cut_short or not scored[before, event.column].any():
            result = EventResult(event, Outcome.UNOBSERVED, None)
        results.append(result)
    settled = days + horizon_days <= last_day

    verdicts = []
    under_alert = np.zeros(scores.shape, dtype=bool)
    for alert in alerts:
        row = int(np.searchsorted(dates, alert.fired))
        end = len(dates) if alert.cleared is None else np.searchsorted(dates, alert.cleared)
        under_alert[row:end, alert.column] = True
        if warning[row, alert.column]:
            verdicts.append(Verdict.TRUE)
        elif aftermath[row, alert.column]:
            verdicts.append(Verdict.LATE)
        else:
            verdicts.append(Verdict.FALSE if settled[row] else Verdict.PENDING)

    leads = [result.lead_days or 0 for result in results if result.outcome is Outcome.HIT]
    true, false = verdicts.count(Verdict.TRUE), verdicts.count(Verdict.FALSE)
    quiet = settled[:, None] & ~warning & ~aftermath
    return Backtest(
        events=tuple(results),
        alerts=tuple(zip(alerts, verdicts, strict=True)),
        hits=len(leads),
        observed_events=sum(result.outcome is not Outcome.UNOBSERVED for result in results),
        false_alarms=false,
        median_lead_days=float(np.median(leads)) if leads else None,
        precision=true / (true + false) if true + false else None,
        share_under_alert=float(under_alert[scored].mean()) if scored.any() else None,
        roc_area=roc_area(scores[scored & warning], scores[scored & quiet]),
    )


def roc_area(before_distress: Floats, quiet: Floats) -> float | None:
    """P(a score before distress > a quiet score), ties counting half (Mann and Whitney)."""
    if not len(before_distress) or not len(quiet):
        return None
    ordered = np.sort(quiet)
    below = np.searchsorted(ordered, before_distress, side="left")
    not_above = np.searchsorted(ordered, before_distress, side="right")
    return float((below + not_above).mean() / (2 * len(quiet)))


def _result(event: DistressEvent, alerts: Sequence[Alert], horizon_days: int) -> EventResult:
    day = np.datetime64(event.day, "D")
    earlier = [alert for alert in alerts if alert.column == event.column and alert.fired < day]
    leads = [int((day - alert.fired).astype(np.int64)) for alert in earlier]
    if in_time := [lead for lead in leads if lead <= horizon_days]:
        return EventResult(event, Outcome.HIT, max(in_time))
    if earlier and (earlier[-1].cleared is None or earlier[-1].cleared >= day):
        return EventResult(event, Outcome.STANDING, leads[-1])
    return EventResult(event, Outcome.MISSED, None)
