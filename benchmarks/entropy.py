"""The entropy solver against SciPy's BFGS on the paper's objective, on simulated chains.

Run with `python -m benchmarks.entropy`. Everything runs on one thread.
"""

import numpy as np
from scipy.optimize import minimize

from bankrisk.quant.arrays import Floats
from bankrisk.quant.options import (
    HestonJump,
    Listing,
    Quoting,
    estimate_day,
    flat_discount,
    simulate_chain,
)
from bankrisk.quant.options.entropy import FORWARD_DEPTHS, FORWARD_TOP
from bankrisk.quant.options.entropy_solver import solve_log_densities
from benchmarks.timing import best_seconds, seconds

STRIKES = np.linspace(0.5, 1.6, 20)
KNOTS = np.concatenate([[0.0], STRIKES, [FORWARD_TOP]])
REQUIRED_RATIO = 2000
STUDY_DENSITIES = 1_000_000


def bfgs_pod(calls: Floats, depth: float) -> float:
    """Minimise Matros and Vilsmeier's eq. 9 with SciPy's defaults, so with a numerical gradient."""
    prices, widths = np.append(1.0, calls), np.diff(KNOTS)

    def objective(multipliers: Floats) -> float:
        rises = np.cumsum(multipliers) * widths
        logs = np.append(0.0, np.cumsum(rises))
        peak, drop = logs.max(), np.maximum(np.abs(rises), 1e-12)
        segments = widths * np.exp(np.maximum(logs[:-1], logs[1:]) - peak) * -np.expm1(-drop) / drop
        return float(peak + np.log(depth * np.exp(-peak) + segments.sum()) - multipliers @ prices)

    best = minimize(objective, np.zeros(len(prices)), method="BFGS")
    return depth * float(np.exp(-best.fun - best.x @ prices))


def compare_with_bfgs() -> float:
    """Both solve the same exact fit for the same 21 depths."""
    calls, exact = HestonJump(0.05, 0.4).calls(STRIKES, 0.5), np.zeros(len(STRIKES))
    pods = FORWARD_DEPTHS * np.exp(solve_log_densities(KNOTS, calls, exact, FORWARD_DEPTHS)[:, 0])
    peers: list[float] = []
    slow = seconds(lambda: peers.extend(bfgs_pod(calls, depth) for depth in FORWARD_DEPTHS))
    fast = best_seconds(lambda: solve_log_densities(KNOTS, calls, exact, FORWARD_DEPTHS), 200)
    cold = best_seconds(
        lambda: [solve_log_densities(KNOTS, calls, exact, d) for d in FORWARD_DEPTHS[:, None]], 50
    )
    count = len(FORWARD_DEPTHS)
    print(f"mean PoD: Newton {pods.mean():.6f}, BFGS {np.mean(peers):.6f}")
    print(f"a density of 20 strikes: Newton {fast / count * 1e6:.1f} µs, BFGS {slow / count:.3f} s")
    print(f"ratio: {slow / fast:,.0f} ({slow / cold:,.0f} with every depth started cold)")
    return slow / fast


def time_a_study() -> None:
    """As many densities as the paper's whole study, each chain noisy, weighted and different."""
    random, errors = np.random.default_rng(0), np.full(len(STRIKES), 1e-3)
    chains = [
        HestonJump(10 ** random.uniform(-3, 0), random.uniform(0.2, 0.9)).calls(STRIKES, 0.5)
        + errors * random.uniform(-1, 1, len(STRIKES))
        for _ in range(STUDY_DENSITIES // len(FORWARD_DEPTHS) + 1)
    ]
    last: list[float] = []
    taken = seconds(
        lambda: last.extend(
            solve_log_densities(KNOTS, calls, errors, FORWARD_DEPTHS)[-1, 0] for calls in chains
        )
    )
    print(f"a million densities: {taken:.1f} s, {np.isnan(last).sum()} chains unsolved")


def time_a_day() -> None:
    model, discount = HestonJump(0.03, 0.3), flat_discount(0.04)
    listing = Listing(50.0, (190, 280, 370, 540), np.linspace(15, 75, 25), 0.04, 0.03)
    quoting = Quoting()
    chain = simulate_chain(model, listing, quoting)
    simulating = best_seconds(lambda: simulate_chain(model, listing, quoting), 50)
    fitting = best_seconds(lambda: estimate_day(chain, discount), 50)
    print(f"a day of {len(chain.bid)} quotes: simulated in {simulating * 1e3:.2f} ms", end=", ")
    print(f"cleaned and fitted by both models in {fitting * 1e3:.1f} ms")


def main() -> None:
    ratio = compare_with_bfgs()
    time_a_study()
    time_a_day()
    if ratio < REQUIRED_RATIO:
        raise SystemExit(f"The solver is under {REQUIRED_RATIO:,} times as fast as BFGS.")


if __name__ == "__main__":
    main()
