"""A group's alerts: every rule replayed over the history as it was known."""

from collections import defaultdict
from dataclasses import replace
from datetime import UTC, date, datetime

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine import registry
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, FitRequest, FitResult
from bankrisk.fitting.engine.specs import Unit
from bankrisk.fitting.systemic.catalogue import CDS, OPTION_PD, SOURCES, SystemicSettings
from bankrisk.fitting.warning import feeds
from bankrisk.fitting.warning.scores import Scorer, Scores
from bankrisk.fitting.warning.signals import signals
from bankrisk.quant.systemic.alerts import Alert
from bankrisk.store.directory import groups
from bankrisk.store.warning import alert_rules, alerts
from bankrisk.store.warning.alert_rules import Rule
from bankrisk.store.warning.alerts import Episode

_REWEIGHTED = "Its banks, weights or bands changed that day, so this may not be a market move."


def fit(request: FitRequest[SystemicSettings]) -> FitResult:
    """It stores alerts rather than estimates. Diagnostics say which rules had nothing to watch."""
    connection, group = request.connection, request.subject
    exists = any(each.id == group for each in groups.listing(connection))
    scorer = Scorer(request.cache, request.settings, datetime.now(UTC).date())
    episodes, idle, last_dates = [], {}, []
    for rule in alert_rules.listing(connection):
        if not (exists and rule.enabled):
            continue
        try:
            if rule.signal == "feed_overdue":
                episodes += _of_feeds(rule, scorer)
                continue
            scores = scorer.scores(rule)
        except NotEnoughDataError as missing:
            idle[rule.id] = str(missing)
            continue
        last_dates.append(scores.dates[-1])
        tell = _of_group if scores.values.ndim == 1 else _of_bank
        episodes += [tell(rule, alert, scores, scorer) for alert in scores.alerts(rule)]
    alerts.restate(connection, group, episodes)
    diagnostics = {"idle_rules": idle, "data_through": max(last_dates, default=None)}
    return FitResult(WHOLE_HISTORY, [], diagnostics=diagnostics)


def _of_feeds(rule: Rule, scorer: Scorer) -> list[Episode]:
    """Feeds that stop on one day share an alert, which ends when the last is back."""
    if not (late := feeds.lateness(scorer)):
        raise NotEnoughDataError(f"It needs {signals()[rule.signal].needs}.")
    by_day: dict[np.datetime64, dict[str, Alert]] = defaultdict(dict)
    for name, scores in late.items():
        for alert in scores.alerts(rule):
            by_day[alert.fired][name] = alert
    episodes = []
    for stopped in by_day.values():
        last = max(stopped.values(), key=lambda each: (each.cleared is None, each.cleared))
        episodes.append(_episode(rule, last, scorer.cache.group, feed=" or ".join(stopped)))
    return episodes


def _of_group(rule: Rule, alert: Alert, scores: Scores, scorer: Scorer) -> Episode:
    if rule.source not in SOURCES:
        return _episode(rule, alert, scorer.cache.group)
    view, row = scorer.view(rule.source), int(np.searchsorted(scores.dates, alert.fired))
    episode = _episode(rule, alert, scorer.cache.group, view.index.values[row])
    if rule.signal == "crisis_level" and (view.index.membership_changed | view.reweighted)[row]:
        return replace(episode, message=f"{episode.message} {_REWEIGHTED}")
    return episode


def _of_bank(rule: Rule, alert: Alert, scores: Scores, scorer: Scorer) -> Episode:
    bank, level, flags = scores.members[alert.column], np.nan, []
    if behind := scores.behind:
        cell = (np.searchsorted(behind.dates, alert.fired), alert.column)
        level, flags = behind.values[cell], [*behind.flag_sets, []][behind.flag_set_at[cell]]
    episode = _episode(rule, alert, bank.id, level, bank=bank.name)
    if source := SOURCES.get(rule.source):
        flags = [flag for flag in source.inherited_flags if flag in flags]
    if (doubts := [registry.flags()[f].name for f in flags if f]) and episode.about != "data":
        episode = replace(episode, message=f"{episode.message} Flagged: {', '.join(doubts)}.")
    # An exit ends whatever was open: the bank has no later score that could calm down.
    if bank.exited_on and bank.exited_on <= min(scorer.today, episode.cleared or date.max):
        return replace(episode, cleared=bank.exited_on)
    return episode


def _episode(
    rule: Rule, alert: Alert, subject: str, level: float = np.nan, **words: str
) -> Episode:
    signal = signals()[rule.signal]
    score, unit = signal.sign * alert.score, signal.unit
    if source := SOURCES.get(rule.source):
        other = OPTION_PD if source is CDS else CDS
        words |= {"title": source.title, "noun": source.noun, "other_noun": other.noun}
        unit = source.unit
    assert unit is not None
    which = [rule.horizon and f"{rule.horizon:g}Y", rule.tier and rule.tier.replace("_", " ")]
    series = f" ({', '.join(map(str, filter(None, which)))})" if any(which) else ""
    message = signal.sentence.format(
        score=score, level=_shown(level, unit), value=_shown(score, unit), series=series, **words
    )
    fired = date.fromisoformat(str(alert.fired))
    cleared = None if alert.cleared is None else date.fromisoformat(str(alert.cleared))
    return Episode(rule.id, subject, fired, cleared, round(score, 10), message, signal.about)


def _shown(value: float, unit: Unit) -> str:
    gap = "" if unit.symbol.startswith("%") else " "
    return f"{value * unit.scale:,.{unit.decimals}f}{gap}{unit.symbol}".strip()
