import numpy as np
import pytest

from bankrisk.quant.ranking import record
from bankrisk.quant.systemic.alerts import Alert
from bankrisk.quant.systemic.backtest import DistressEvent

WEEKS = np.datetime64("2020-01-03") + 7 * np.arange(200)
EVENTS = [DistressEvent(0, WEEKS[100].item()), DistressEvent(1, WEEKS[110].item())]
FATES = record.fates(WEEKS, 6, EVENTS, 365)


def area(scores):
    return record.roc_area(record.shares_outscored(scores, FATES))


def test_a_score_that_only_knows_the_calendar_is_a_coin_toss():
    in_crisis = FATES.doomed.any(axis=1)
    assert area(np.tile(in_crisis[:, None], 6).astype(float)).area == 0.5


def test_the_area_is_a_mean_over_events_of_the_quiet_banks_outscored():
    scores = np.tile([9, 2.5, 1, 2, 3, 4], (len(WEEKS), 1))
    found = area(scores)
    assert (found.area, found.events) == (0.75, 2)
    assert (found.low, found.high) == (None, None)
    scores[:, 1] = np.nan
    assert area(scores) == record.RocArea(1, None, None, 1)


def test_the_interval_is_students():
    found = record.roc_area(np.array([[0.6, 0.7, 0.8, 0.7]]))
    assert found.high - found.area == pytest.approx(3.182446 * 0.0816497 / 2, rel=1e-5)


@pytest.mark.parametrize(
    ("fired", "cleared", "expected"),
    [(0, None, True), (0, 90, False), (0, 99, True), (98, None, False)],
)
def test_an_early_alert_that_never_cleared_is_a_warning(fired, cleared, expected):
    alert = Alert(0, WEEKS[fired], 1.0, cleared and WEEKS[cleared])
    assert record.was_under_alert([alert], EVENTS[0], 30) is expected
    assert not record.was_under_alert([alert], EVENTS[1], 30)


def test_only_years_old_enough_to_judge_count_as_watched():
    scores = np.full((len(WEEKS), 3), np.nan)
    scores[:, 0], scores[:53, 1] = 1, 1
    assert record.years_watched(WEEKS, scores, 364) == pytest.approx((147 + 52) * 7 / 365.25)
