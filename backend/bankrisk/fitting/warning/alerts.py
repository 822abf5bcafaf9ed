"""A group's alerts: every rule replayed over the history as it was known."""

from dataclasses import replace
from datetime import date

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine import registry
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, FitRequest, FitResult
from bankrisk.fitting.systemic.catalogue import SOURCES, SystemicSettings
from bankrisk.fitting.warning.scores import Scorer, Scores, trigger_of
from bankrisk.fitting.warning.signals import SIGNALS
from bankrisk.quant.systemic.alerts import Alert, find_alerts
from bankrisk.quant.systemic.views import SystemicView
from bankrisk.store.directory import groups
from bankrisk.store.warning import alert_rules, alerts
from bankrisk.store.warning.alert_rules import Rule
from bankrisk.store.warning.alerts import Episode


def fit(request: FitRequest[SystemicSettings]) -> FitResult:
    """It stores alerts rather than estimates. Diagnostics say which rules had nothing to watch."""
    connection, group = request.connection, request.subject
    exists = any(each.id == group for each in groups.listing(connection))
    scorer = Scorer(request.cache, request.settings)
    episodes, idle, last_dates = [], {}, []
    for rule in alert_rules.listing(connection):
        if not (exists and rule.enabled):
            continue
        try:
            scores = scorer.scores(rule.signal, rule.source)
        except NotEnoughDataError as missing:
            idle[rule.id] = str(missing)
            continue
        last_dates.append(scores.levels.dates[-1])
        for alert in find_alerts(scores.levels.dates, scores.values, trigger_of(rule)):
            if scores.values.ndim == 1:
                episodes.append(_of_group(rule, alert, scores, scorer.view(rule.source), group))
            else:
                episodes.append(_of_bank(rule, alert, scores))
    alerts.restate(connection, group, episodes)
    diagnostics = {"idle_rules": idle, "data_through": max(last_dates, default=None)}
    return FitResult(WHOLE_HISTORY, [], diagnostics=diagnostics)


def _of_group(rule: Rule, alert: Alert, scores: Scores, view: SystemicView, group: str) -> Episode:
    row = int(np.searchsorted(scores.levels.dates, alert.fired))
    episode = _episode(rule, alert, group, "", view.index.values[row])
    if rule.signal == "crisis_level" and (view.index.membership_changed | view.reweighted)[row]:
        caveat = "Its banks, weights or bands changed that day, so this may not be a market move."
        return replace(episode, message=f"{episode.message} {caveat}")
    return episode


def _of_bank(rule: Rule, alert: Alert, scores: Scores) -> Episode:
    levels, bank = scores.levels, scores.levels.members[alert.column]
    cell = (np.searchsorted(levels.dates, alert.fired), alert.column)
    episode = _episode(rule, alert, bank.id, bank.name, float(levels.values[cell]))
    doubts = [registry.flags()[flag].name for flag, mask in levels.flags.items() if mask[cell]]
    if doubts and not SIGNALS[rule.signal].data_quality:
        episode = replace(episode, message=f"{episode.message} Flagged: {', '.join(doubts)}.")
    # An exit ends whatever was open: the bank has no later score that could calm down.
    if episode.cleared is None and levels.exited[-1, alert.column]:
        return replace(episode, cleared=bank.exited_on)
    return episode


def _episode(rule: Rule, alert: Alert, subject: str, name: str, level: float) -> Episode:
    source = SOURCES[rule.source]
    unit = source.unit
    message = SIGNALS[rule.signal].sentence.format(
        bank=name,
        title=source.title,
        noun=source.noun,
        other_noun=next(other.noun for other in SOURCES.values() if other is not source),
        score=alert.score,
        level=f"{level * unit.scale:,.{unit.decimals}f} {unit.symbol}",
    )
    fired = date.fromisoformat(str(alert.fired))
    cleared = None if alert.cleared is None else date.fromisoformat(str(alert.cleared))
    return Episode(rule.id, subject, fired, cleared, round(alert.score, 10), message)
