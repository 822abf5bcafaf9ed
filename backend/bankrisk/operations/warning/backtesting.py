"""Replaying the ranking and the alert rules against the calendar's failures and rescues."""

import datetime
from contextlib import suppress
from dataclasses import dataclass
from typing import cast

import numpy as np
import sqlalchemy as sa

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine import settings
from bankrisk.fitting.ranking import record as ranking
from bankrisk.fitting.ranking.record import Distress, RankingRecord
from bankrisk.fitting.systemic.catalogue import AS_KNOWN, SOURCES, SystemicSettings
from bankrisk.fitting.warning.catalogue import ALERTS
from bankrisk.fitting.warning.scores import Scorer, Scores, trigger_of
from bankrisk.fitting.warning.signals import signals
from bankrisk.quant.ranking import freshness, record
from bankrisk.quant.ranking.record import RocArea
from bankrisk.quant.systemic.alerts import Trigger
from bankrisk.quant.systemic.backtest import Backtest, DistressEvent, Outcome, Verdict, backtest
from bankrisk.quant.systemic.signals import jump
from bankrisk.store import past
from bankrisk.store.directory import search
from bankrisk.store.directory.groups import Group
from bankrisk.store.results.fit_caches import GroupCache
from bankrisk.store.results.remembered import remembered
from bankrisk.store.warning import alert_rules
from bankrisk.store.warning.alert_rules import Rule

# A measure has no trigger of its own, and the ROC area needs none.
_NEVER = Trigger(float(np.finfo(float).max))
_NOTICE_DAYS = 30


@dataclass(frozen=True)
class EventOutcome:
    outcome: Outcome
    lead_days: int | None


@dataclass(frozen=True)
class RuleRecord:
    """`outcomes` and `under_alert_30_days_before` run beside the report's `events`.

    A figure is null when nothing supports it. `roc_area` pools the dates, and so mostly measures
    the calendar; `within_date_area` says whether the rule's score picks out the right bank.
    """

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
    under_alert_30_days_before: list[bool | None]
    false_alarms_a_bank_year: float | None
    within_date_area: RocArea | None


@dataclass(frozen=True)
class BacktestReport:
    """`roc_areas` (pooled) and `within_date_areas` are of the relative spreads, by measure id.

    `idle_rules` says why a rule could not be replayed.
    """

    events: list[Distress]
    rules: list[RuleRecord]
    roc_areas: dict[str, float | None]
    idle_rules: dict[str, str]
    ranking: RankingRecord | None
    within_date_areas: dict[str, RocArea | None]


def run_backtest(connection: sa.Connection, group: Group, horizon_days: int) -> BacktestReport:
    chosen = cast(SystemicSettings, settings.read(connection, ALERTS))
    today = (past.moment_of(connection) or datetime.datetime.now(datetime.UTC)).date()
    events, rules = ranking.distresses(connection, group.members), alert_rules.listing(connection)
    question = (group, horizon_days, chosen, today, events, rules, search.revision(connection))
    scorer = Scorer(GroupCache(connection, group.id), chosen, today)
    return remembered(
        connection, question, lambda: _report(scorer, group, events, rules, horizon_days)
    )


def _report(
    scorer: Scorer,
    group: Group,
    events: list[Distress],
    rules: list[Rule],
    horizon_days: int,
) -> BacktestReport:
    records, idle = [], {}
    for rule in rules:
        if rule.enabled and not signals()[rule.signal].data_quality:
            try:
                records.append(_Replay(scorer.scores(rule), events, horizon_days).record(rule))
            except NotEnoughDataError as missing:
                idle[rule.id] = f"{rule.name}: {missing}"
    replays = {name: _Replay(s, events, horizon_days) for name, s in _measures(scorer).items()}
    pooled = {name: replay.run(_NEVER).roc_area for name, replay in replays.items()}
    with suppress(NotEnoughDataError):
        cds = scorer.levels("cds")
        weekly_jump = Scores(cds.dates, cds.members, jump(cds.dates, cds.values))
        replays["jump"] = _Replay(weekly_jump, events, horizon_days)
    is_usual = horizon_days == ranking.HORIZON_DAYS
    ranked = ranking.stored(scorer.cache.connection, group, events) if is_usual else None
    if events and not ranked:
        ranked = ranking.measure(scorer.evidence, events, horizon_days, scorer.today)
    within = {name: replay.within_dates() for name, replay in replays.items()}
    return BacktestReport(events, records, pooled, idle, ranked, within)


def _measures(scorer: Scorer) -> dict[str, Scores]:
    found: dict[str, Scores] = {}
    for source in SOURCES.values():
        with suppress(NotEnoughDataError):
            levels, view = scorer.levels(source.id), scorer.view(source.id)
            grids = {
                levels.source.measure: levels.values,
                f"vs_system_{source.id}{AS_KNOWN}": view.vs_system,
                f"vs_resilient_{source.id}{AS_KNOWN}": view.vs_resilient,
                f"vs_history_{source.id}": view.vs_history,
            }
            found |= {name: Scores(levels.dates, levels.members, g) for name, g in grids.items()}
    return found


class _Replay:
    """One score against the events. Those of a bank that never has the score are unobserved."""

    def __init__(self, scores: Scores, events: list[Distress], horizon_days: int) -> None:
        self._scores, self._horizon_days = scores, horizon_days
        self._of_group = scores.values.ndim == 1
        columns = {member.id: column for column, member in enumerate(scores.members)}
        self._count = len(events)
        self._placed = {
            place: DistressEvent(0 if self._of_group else columns[event.institution], event.date)
            for place, event in enumerate(events)
            if self._of_group or event.institution in columns
        }

    def run(self, trigger: Trigger) -> Backtest:
        dates, values, events = self._scores.dates, self._scores.values, list(self._placed.values())
        return backtest(dates, values, trigger, events, horizon_days=self._horizon_days)

    def within_dates(self) -> RocArea | None:
        dates, values = self._scores.dates, self._scores.values
        if self._of_group or not self._placed or not len(weeks := ranking.fridays(dates)):
            return None
        rows = freshness.rows_in_force(dates, np.isfinite(values), weeks, freshness.ANY_SERIES)
        weekly = np.where(rows >= 0, np.take_along_axis(values, rows, axis=0), np.nan)
        events = list(self._placed.values())
        fates = record.fates(weeks, values.shape[1], events, self._horizon_days)
        return record.roc_area(record.shares_outscored(weekly, fates))

    def record(self, rule: Rule) -> RuleRecord:
        result = self.run(trigger_of(rule))
        outcomes = [EventOutcome(Outcome.UNOBSERVED, None)] * self._count
        warned: list[bool | None] = [None] * self._count
        raised = [alert for alert, _ in result.alerts]
        for place, each in zip(self._placed, result.events, strict=True):
            outcomes[place] = EventOutcome(each.outcome, each.lead_days)
            if each.outcome is not Outcome.UNOBSERVED:
                warned[place] = record.was_under_alert(raised, each.event, _NOTICE_DAYS)
        verdicts = [verdict for _, verdict in result.alerts]
        years = record.years_watched(self._scores.dates, self._scores.values, self._horizon_days)
        return RuleRecord(
            rule=rule.id,
            name=rule.name,
            subject=signals()[rule.signal].subject,
            outcomes=outcomes,
            observed_events=result.observed_events,
            hits=result.hits,
            alerts={verdict: verdicts.count(verdict) for verdict in Verdict},
            false_alarms=result.false_alarms,
            median_lead_days=result.median_lead_days,
            precision=result.precision,
            share_under_alert=result.share_under_alert,
            roc_area=result.roc_area,
            under_alert_30_days_before=warned,
            false_alarms_a_bank_year=result.false_alarms / years if years else None,
            within_date_area=self.within_dates(),
        )
