from datetime import date
from statistics import NormalDist

import numpy as np
import pytest

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.systemic.alerts import Trigger
from bankrisk.quant.systemic.backtest import DistressEvent, Outcome, Verdict, backtest, roc_area
from bankrisk.quant.systemic.signals import ratio_to_peers
from tests.quant.systemic.panels import every_day

DATES = every_day(300)
TRIGGER = Trigger(1, rearm_days=0)


def replay(scores, *events):
    events = [DistressEvent(bank, (DATES[0] + row).item()) for bank, row in events]
    return backtest(DATES, scores, TRIGGER, events, horizon_days=30, aftermath_days=10)


def test_every_outcome_and_verdict():
    scores = np.zeros((300, 5))
    scores[[80, 81, 95], 0] = 1  # two warnings
    scores[20:, 1] = 1  # on for too long to count
    scores[100, 2] = 1  # on the day itself
    scores[:150, 3] = np.nan
    scores[[50, 290], 4] = 1
    result = replay(scores, (0, 100), (1, 100), (2, 100), (3, 100))
    assert [(event.outcome, event.lead_days) for event in result.events] == [
        (Outcome.HIT, 20),
        (Outcome.STANDING, 80),
        (Outcome.MISSED, None),
        (Outcome.UNOBSERVED, None),
    ]
    assert [(alert.column, verdict) for alert, verdict in result.alerts] == [
        (1, Verdict.FALSE),
        (4, Verdict.FALSE),
        (0, Verdict.TRUE),
        (0, Verdict.TRUE),
        (2, Verdict.LATE),
        (4, Verdict.PENDING),
    ]
    assert (result.hits, result.observed_events, result.false_alarms) == (1, 3, 2)
    assert (result.median_lead_days, result.precision) == (20, 0.5)
    assert result.share_under_alert == pytest.approx(286 / 1350)


def test_a_perfect_measure_is_not_blamed_for_the_aftermath_or_the_last_days():
    scores = np.zeros(300)
    scores[70:100], scores[100:111], scores[280:] = 1, 5, 5
    result = replay(scores, (0, 100))
    assert (result.roc_area, result.median_lead_days, result.false_alarms) == (1, 30, 0)


def test_an_event_after_the_data_end_is_not_missed():
    assert replay(np.zeros(300), (0, 320)).events[0].outcome is Outcome.UNOBSERVED


def test_without_events_or_days_there_are_no_figures():
    result = replay(np.zeros(300))
    assert (result.roc_area, result.precision, result.median_lead_days) == (None, None, None)
    assert backtest(DATES[:0], np.zeros(0), TRIGGER, []).share_under_alert is None


def test_roc_area_matches_the_binormal_closed_form_and_halves_ties():
    quiet, distressed = np.random.default_rng(0).standard_normal((2, 40_000))
    assert roc_area(distressed + 1, quiet) == pytest.approx(NormalDist().cdf(0.5**0.5), abs=0.005)
    assert roc_area(np.ones(3), np.ones(5)) == 0.5


def test_unusable_settings_are_refused():
    with pytest.raises(InvalidRequestError, match="outside the group"):
        replay(np.zeros(300), (1, 100))
    with pytest.raises(InvalidRequestError, match="horizon"):
        backtest(DATES, np.zeros(300), TRIGGER, [], horizon_days=0)


def test_lehman_stood_out_from_its_peers(us_financials):
    dates = us_financials.dates
    failure = DistressEvent(us_financials.names.index("LEH"), date(2008, 9, 15))
    result = backtest(dates, ratio_to_peers(dates, us_financials.cds), Trigger(2), [failure])
    assert result.events[0].outcome in (Outcome.HIT, Outcome.STANDING)
    assert result.roc_area > 0.9
    assert result.false_alarms > 0
