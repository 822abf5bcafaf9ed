import numpy as np
import pytest
from scipy.stats import norm, rankdata

from bankrisk.quant.ranking.joining import join, normal_scores, places

NAN = np.nan


def test_places_and_scores_match_scipy_with_ties_and_gaps():
    random = np.random.default_rng(1)
    values = random.integers(0, 6, (40, 12)).astype(float)
    values[random.random(values.shape) < 0.3] = NAN
    expected = rankdata(-values, axis=1, nan_policy="omit")
    np.testing.assert_array_equal(places(values), expected)
    holders = np.isfinite(values).sum(axis=1, keepdims=True)
    np.testing.assert_allclose(normal_scores(values), norm.isf((expected - 0.5) / holders))


@pytest.mark.parametrize("agreement", [0, 0.3, 0.7])
def test_banks_of_equal_risk_reach_the_top_tenth_equally_often_whatever_their_evidence(agreement):
    random = np.random.default_rng(2)
    kinds_held = np.tile([1, 2, 3, 4], 100)
    which = np.array([random.permutation(4) for _ in kinds_held])
    luck = random.normal(size=(300, len(kinds_held)))
    signals = [
        np.where(
            which[:, kind] < kinds_held,
            np.sqrt(agreement) * luck + np.sqrt(1 - agreement) * random.normal(size=luck.shape),
            NAN,
        )
        for kind in range(4)
    ]
    in_top_tenth = places(join(list(map(normal_scores, signals)))) <= 40
    for count in (1, 2, 3, 4):
        assert in_top_tenth[:, kinds_held == count].mean() == pytest.approx(0.1, abs=0.01)


def test_a_signal_that_only_sound_banks_have_lifts_none_of_them_to_the_top():
    random = np.random.default_rng(3)
    risk = np.tile(np.linspace(-2, 2, 500), (50, 1))
    accounts = risk + 0.3 * random.normal(size=risk.shape)
    spreads = np.where(np.arange(500) < 50, random.normal(size=risk.shape), NAN)
    alone = places(accounts)[:, :50]
    joined = places(join([normal_scores(accounts), normal_scores(spreads)]))[:, :50]
    assert joined.min() > 200
    assert joined.mean() == pytest.approx(alone.mean(), abs=15)


def test_a_signal_of_one_bank_or_of_equal_values_moves_nobody():
    wide = normal_scores(np.array([[5.0, 1, 3, 2, 4]]))
    for empty in ([9, NAN, NAN, NAN, NAN], [7, 7, 7, NAN, NAN]):
        np.testing.assert_allclose(join([wide, normal_scores(np.array([empty]))]), wide)


def test_each_signal_has_the_same_weight():
    values = np.arange(40.0)[None]
    np.testing.assert_allclose(join([normal_scores(values), normal_scores(-values)]), 0, atol=0.01)
