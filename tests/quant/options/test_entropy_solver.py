"""The reference values were computed independently, with mpmath and SciPy."""

import numpy as np
import pytest

from bankrisk.quant.options import Density, HestonJump
from bankrisk.quant.options.bound import put_bound
from bankrisk.quant.options.entropy import FORWARD_DEPTHS
from bankrisk.quant.options.entropy_solver import solve_log_densities
from tests.quant.options.plain_entropy import plain_pod

KNOTS = np.array([0, 0.5, 0.75, 1, 1.25, 1.5, 10])
CALLS = np.array([0.55, 0.35, 0.2, 0.1, 0.05])
ARBITRAGE = np.array([0.55, 0.39, 0.2, 0.1, 0.05])


def pods(knots, calls, error, depths=FORWARD_DEPTHS):
    errors = np.full(len(calls), error, dtype=float)
    return depths * np.exp(solve_log_densities(knots, calls, errors, depths)[:, 0])


@pytest.mark.parametrize(("error", "expected"), [(0.0, 0.04956924), (0.005, 0.04898187)])
def test_reference_pod_at_a_depth_of_a_quarter(error, expected):
    assert pods(KNOTS, CALLS, error)[10] == pytest.approx(expected, abs=5e-9)


@pytest.mark.parametrize(
    ("calls", "error", "expected"),
    [(CALLS, 0.0, 0.04405793), (CALLS, 0.005, 0.04353985), (ARBITRAGE, 0.005, 0.02581408)],
)
def test_reference_mean_pod(calls, error, expected):
    """The two penalised references are one unit high in their last digit, by both solvers."""
    found = pods(KNOTS, calls, error).mean()
    plain = sum(plain_pod(KNOTS, calls, np.full(5, error), d) for d in FORWARD_DEPTHS[1:]) / 21
    assert found == pytest.approx(expected, abs=1.5e-8)
    assert found == pytest.approx(plain, abs=1e-9)


def test_reference_bound():
    strikes = KNOTS[1:-1]
    assert put_bound(strikes, CALLS - 1 + strikes, 1.0) == pytest.approx(0.10)


def test_an_arbitrage_has_no_exact_solution():
    assert np.isnan(pods(KNOTS, ARBITRAGE, 0.0)).all()


def test_reference_chain_in_dollars():
    spot, growth = 133.34, np.exp(0.001 * 38 / 365)
    forward = spot * growth
    knots = np.array([0, 135, 140, 145, 150, 160, 30 * spot]) / forward
    calls = np.array([4.21, 2.24, 1.15, 0.57, 0.15]) * growth / forward
    found = pods(knots, calls, 0.0, np.array([10 / forward]))
    assert found[0] == pytest.approx(4.024648e-6, abs=5e-13)


@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_a_plain_solver(seed):
    random = np.random.default_rng(seed)
    strikes = np.sort(random.uniform(0.3, 1.8, random.integers(4, 30)))
    model = HestonJump(random.uniform(0.01, 0.6), random.uniform(0.3, 0.9))
    errors = random.uniform(5e-4, 5e-3, len(strikes))
    calls = model.calls(strikes, 0.5) + errors * random.standard_normal(len(strikes))
    knots = np.concatenate([[0], strikes, [10]])
    fast = pods(knots, calls, errors)
    for row in (1, 20):
        plain = plain_pod(knots, calls, errors, FORWARD_DEPTHS[row])
        assert fast[row] == pytest.approx(plain, rel=1e-6)


def test_an_exact_fit_gives_back_its_calls_and_forward():
    logs = solve_log_densities(KNOTS, CALLS, np.zeros(5), np.array([0.25]))[0]
    density = Density(40.0, 0.25, KNOTS, logs)
    assert density.calls() == pytest.approx(CALLS, abs=1e-9)
    assert density.moments().mean == pytest.approx(40.0, abs=1e-7)


def test_moments_of_a_uniform_density_with_a_mass_at_zero():
    density = Density(1.0, 0.0, np.array([0.0, 0.7, 2.0]), np.log(np.full(3, 0.5)))
    moments = density.moments()
    assert (moments.deviation, moments.skewness, moments.kurtosis) == pytest.approx(
        (3**-0.5, 0, 1.8), abs=1e-12
    )
    # A fifth at zero and the rest even on [0, 2.5]: E[x²] = 0.32 × 2.5³ / 3.
    density = Density(1.0, 0.625, np.array([0.0, 2.5]), np.log(np.full(2, 0.32)))
    assert density.default_mass == pytest.approx(0.2)
    assert density.moments().deviation ** 2 == pytest.approx(5 / 3 - 1)
