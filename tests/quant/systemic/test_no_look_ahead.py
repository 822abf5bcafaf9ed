"""Later days, and a bank that joins later, change no earlier value by a single bit."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from bankrisk.quant.systemic import signals
from bankrisk.quant.systemic.absorption import absorption_ratio
from bankrisk.quant.systemic.alerts import Trigger, find_alerts
from bankrisk.quant.systemic.bands import BandRule, Episode
from bankrisk.quant.systemic.covar import rolling_delta_covar
from bankrisk.quant.systemic.returns import log_returns, returns_of_others
from bankrisk.quant.systemic.views import as_known_view, hindsight_view
from tests.quant.systemic.panels import ragged_panel, weekdays

DATES = weekdays(480)
RULE = BandRule([None, Episode.starting("early", DATES[60].item()), None,
                 Episode.starting("late", DATES[330].item())])  # fmt: skip
BANKS = 11  # above eight, NumPy's sums regroup


def everything(dates, levels, banks):
    """Each as-known result, with per-bank ones cut down to the columns in `banks`."""
    view = as_known_view(dates, levels, RULE)
    returns = log_returns(dates, levels)
    per_bank = {
        "weights": view.weights,
        "vs_system": view.vs_system,
        "vs_resilient": view.vs_resilient,
        "vs_history": view.vs_history,
        "short_history": view.short_history,
        "resilient": view.resilient[:, None] == np.arange(levels.shape[1]),
        "peers": signals.ratio_to_peers(dates, levels),
        "history": signals.ratio_to_history(dates, levels),
        "jump": signals.jump(dates, levels),
        "divergence": signals.divergence(dates, levels**2, levels),
        "overdue": signals.days_overdue(dates, levels),
        "unchanged": signals.days_unchanged(dates, levels.round(3)),
        "covar": rolling_delta_covar(dates, returns, returns_of_others(dates, returns, levels)),
    }
    return {name: values[:, banks] for name, values in per_bank.items()} | {
        **vars(view.index),
        "market_move": view.market_move,
        "reweighted": view.reweighted,
        "carried": view.carried,
        "thresholds": view.thresholds,
        "crisis_level": view.crisis_level,
        "index_jump": signals.index_jump(dates, view.index.values, view.market_move),
        "absorption": absorption_ratio(returns, window=60).ratio,
    }


@settings(max_examples=30)
@given(
    seed=st.integers(0, 10_000),
    cut=st.integers(1, 479) | st.integers(300, 479),
    position=st.integers(0, BANKS),
)
def test_the_future_changes_no_value_and_no_alert(seed, cut, position):
    rng = np.random.default_rng(seed)
    levels = ragged_panel(rng, banks=BANKS)
    later = np.insert(levels, position, np.where(np.arange(480) < cut, np.nan, 0.5), axis=1)
    later[cut:] *= rng.uniform(0.1, 10, later[cut:].shape)
    old_banks = np.delete(np.arange(BANKS + 1), position)

    before = everything(DATES[:cut], levels[:cut], np.arange(BANKS))
    after = everything(DATES, later, old_banks)
    for name, values in before.items():
        assert_array_equal(after[name][:cut], values, err_msg=name)

    for name, threshold in [("peers", 1.1), ("jump", 0.1), ("crisis_level", 1)]:
        trigger = Trigger(threshold, 0.9 * threshold, rearm_days=5, confirmations=2)
        known_by_then = [
            (
                a.column,
                a.fired,
                a.score,
                a.cleared if a.cleared and a.cleared < DATES[cut] else None,
            )
            for a in find_alerts(DATES, after[name], trigger)
            if a.fired < DATES[cut]
        ]
        at_the_time = find_alerts(DATES[:cut], before[name], trigger)
        assert known_by_then == [(a.column, a.fired, a.score, a.cleared) for a in at_the_time]


def test_hindsight_does_look_ahead_and_the_panel_exercises_every_result():
    levels = ragged_panel(np.random.default_rng(0), banks=BANKS)
    early = hindsight_view(DATES[:300], levels[:300]).index.values
    assert not np.allclose(hindsight_view(DATES, levels).index.values[:300], early)
    for name, values in everything(DATES, levels, np.arange(BANKS)).items():
        assert np.nan_to_num(values).any(), name
