import numpy as np
import pytest

from bankrisk.quant.slopes.forwards import forwards_from_hazards, spread_at


@pytest.mark.parametrize(
    ("second_loss", "expected"),
    [(0.013, [0.00925, 0.0095, 0.00975]), (0.04, [0.005, 0.005, 0.0075])],
)
def test_before_the_first_tenor_spreads_follow_the_line_but_stay_above_half(second_loss, expected):
    """The spreads at one and three years are 100 bp, and 120 or 300 bp."""
    losses = np.array([[0.01, second_loss, 0.05]])
    (forwards,) = forwards_from_hazards(np.array([1.0, 3.0, 5.0]), losses)
    assert [spread_at(forwards, years) for years in (0.25, 0.5, 0.75)] == pytest.approx(expected)
