"""Replaying the alert rules and the measures against the calendar's failures and rescues."""

import datetime
from contextlib import suppress
from dataclasses import dataclass
from typing import cast

import numpy as np
import sqlalchemy as sa

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine import settings
from bankrisk.fitting.systemic.catalogue import AS_KNOWN, SOURCES
from bankrisk.fitting.warning.catalogue import ALERTS, SystemicSettings
from bankrisk.fitting.warning.scores import Scorer, Scores, trigger_of
from bankrisk.fitting.warning.signals import SIGNALS
from bankrisk.operations.warning.editing import calendar
from bankrisk.quant.systemic.alerts import Trigger
from bankrisk.quant.systemic.backtest import Backtest, DistressEvent, Outcome, Verdict, backtest
from bankrisk.store.directory.groups import Group
from bankrisk.store.results.fit_caches import GroupCache
from bankrisk.store.warning import alert_rules
from bankrisk.store.warning.alert_rules import Rule

# A measure has no trigger of its own, and the ROC area needs none.
_NEVER = Trigger(float(np.finfo(float).max))


@dataclass(frozen=True)
class Distress:
    date: datetime.date
    name: str
    institution: str


@dataclass(frozen=True)
class EventOutcome:
    outcome: Outcome
    lead_days: int | None


@dataclass(frozen=True)
class RuleRecord:
    """`outcomes` runs beside the report's `events`. A figure is null when nothing supports it."""

    rule: str
    name: str
    subject: str
    outcomes: list[EventOutcome]
    observed_events: int
    hits: int
    alerts: dict[Verdict, int]
    false_alarms: int
    median_lead_days: float | None
    precision: float | None
    share_under_alert: float | None
    roc_area: float | None


@dataclass(frozen=True)
class BacktestReport:
    """`roc_areas` is by measure id; `idle_rules` says why a rule could not be replayed."""

    events: list[Distress]
    rules: list[RuleRecord]
    roc_areas: dict[str, float | None]
    idle_rules: dict[str, str]


def run_backtest(connection: sa.Connection, group: Group, horizon_days: int) -> BacktestReport:
    chosen = cast(SystemicSettings, settings.read(connection, ALERTS))
    scorer = Scorer(GroupCache(connection, group.id), chosen)
    events = [
        Distress(event.date, event.name, bank)
        for event, bank in calendar(connection)
        if event.kind != "market" and bank is not None and bank in group.members
    ]

    def replay(scores: Scores, trigger: Trigger) -> Backtest:
        banks, of_group = scores.levels.banks, scores.values.ndim == 1
        # A bank without data has no column, and is given a blank one.
        banks = list(dict.fromkeys([*banks, *(event.institution for event in events)]))
        values = scores.values
        if not of_group:
            blanks = ((0, 0), (0, len(banks) - values.shape[1]))
            values = np.pad(values, blanks, constant_values=np.nan)
        placed = [
            DistressEvent(0 if of_group else banks.index(e.institution), e.date) for e in events
        ]
        return backtest(scores.levels.dates, values, trigger, placed, horizon_days=horizon_days)

    records, idle = [], {}
    for rule in alert_rules.listing(connection):
        if rule.enabled and not SIGNALS[rule.signal].data_quality:
            try:
                scores = scorer.scores(rule.signal, rule.source)
                records.append(_record(rule, replay(scores, trigger_of(rule))))
            except NotEnoughDataError as missing:
                idle[rule.id] = f"{rule.name}: {missing}"
    areas = {name: replay(scores, _NEVER).roc_area for name, scores in _measures(scorer).items()}
    return BacktestReport(events, records, areas, idle)


def _measures(scorer: Scorer) -> dict[str, Scores]:
    found: dict[str, Scores] = {}
    for source in SOURCES.values():
        with suppress(NotEnoughDataError):
            levels, view = scorer.levels(source.id), scorer.view(source.id)
            found |= {
                levels.source.measure: Scores(levels, levels.values),
                f"vs_system_{source.id}{AS_KNOWN}": Scores(levels, view.vs_system),
                f"vs_resilient_{source.id}{AS_KNOWN}": Scores(levels, view.vs_resilient),
                f"vs_history_{source.id}": Scores(levels, view.vs_history),
            }
    return found


def _record(rule: Rule, result: Backtest) -> RuleRecord:
    verdicts = [verdict for _, verdict in result.alerts]
    return RuleRecord(
        rule=rule.id,
        name=rule.name,
        subject=SIGNALS[rule.signal].subject,
        outcomes=[EventOutcome(each.outcome, each.lead_days) for each in result.events],
        observed_events=result.observed_events,
        hits=result.hits,
        alerts={verdict: verdicts.count(verdict) for verdict in Verdict},
        false_alarms=result.false_alarms,
        median_lead_days=result.median_lead_days,
        precision=result.precision,
        share_under_alert=result.share_under_alert,
        roc_area=result.roc_area,
    )
