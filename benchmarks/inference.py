"""How often the studies' 5% tests reject a true hypothesis, and their 95% intervals hold the truth.

    python -m benchmarks.inference [SAMPLES]

Every panel is simulated, and in every other one a bank is eight times as wild as the rest.
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from bankrisk.quant import clustered
from bankrisk.quant.bonds.curve_fit import HORIZONS, fit_curve
from bankrisk.quant.bonds.simulation import Dealing, simulate_quarter
from bankrisk.quant.bonds.spread_model import SpreadModel
from bankrisk.quant.premium.regression import difference
from bankrisk.quant.premium.results import Coefficient
from bankrisk.quant.slopes.canonical import partial_canonical
from benchmarks.bond_curves import RISKLESS
from tests.quant.null_panels import BLOCKS, uneven_firms, unrelated, unrelated_sets

Random = np.random.Generator
# An issuer at 180 bp, whose bonds each stay 7 bp rich or cheap.
ISSUER, SHORT_SPREAD = SpreadModel(0.007, 0.35, 0.008, -0.3, -0.1, 0.35, RISKLESS), 0.018
BOND_EFFECT = 0.0007


def block_rejected(block: str, random: Random, quarters: int, outlier: int) -> bool:
    return clustered.wild_p_value(*unrelated(random, quarters, block, outlier), draws=199) <= 0.05


def link_found(random: Random, quarters: int, outlier: int) -> bool:
    return partial_canonical(*unrelated_sets(random, quarters, outlier)).robust_p_value <= 0.05


def losses_differ(random: Random, quarters: int, outlier: int) -> bool:
    """13 banks against 49 other firms."""
    fits = (
        clustered.jackknife(*uneven_firms(random, firms, 3 * quarters, wild))
        for firms, wild in ((13, outlier), (49, 1))
    )
    banks, others = (Coefficient(f.values[0], f.errors[0], f.freedom[0], None) for f in fits)
    return (difference(banks, others).p_value or 0) <= 0.05


def beta_covered(random: Random, quarters: int, outlier: int) -> bool:
    outcome, design, _, quarter = unrelated(random, quarters, "slope", outlier)
    found = clustered.jackknife(outcome, design[:, [0, -1]], quarter)
    return bool(abs(found.values[1]) < found.margins[1])


def loss_covered(random: Random, quarters: int, outlier: int) -> bool:
    found = clustered.jackknife(*uneven_firms(random, 13, 3 * quarters, outlier))
    return bool(abs(found.values[0]) < found.margins[0])


def spreads_covered(random: Random, trades: int) -> float:
    dealing = Dealing(trades=trades, bond_effect=BOND_EFFECT)
    quarter = simulate_quarter(ISSUER, SHORT_SPREAD, dealing, random)
    fit = fit_curve(quarter.trades, RISKLESS)
    errors = fit.spreads - ISSUER.spreads(quarter.last_short_spread, HORIZONS)
    return float(np.mean(np.abs(errors) < 1.96 * fit.standard_errors))


def main(samples: int) -> None:
    trials: dict[str, Callable[[Random, int, int], bool]] = {
        **{f"rejects: block of {name}": partial(block_rejected, name) for name in BLOCKS},
        "rejects: canonical correlations": link_found,
        "rejects: difference of LGDs": losses_differ,
        "covers: slope's coefficient": beta_covered,
        "covers: banks' LGD": loss_covered,
    }
    print(f"{samples} samples each; at 16 quarters, and at 31")
    for name, trial in trials.items():
        random = np.random.default_rng(0)
        rates = [
            np.mean([trial(random, quarters, (1, 8)[n % 2]) for n in range(samples)])
            for quarters in (16, 31)
        ]
        print(f"{name:34}{rates[0]:7.1%}{rates[1]:7.1%}", flush=True)
    for trades in (14, 100):
        random = np.random.default_rng(0)
        rate = np.mean([spreads_covered(random, trades) for _ in range(samples // 5)])
        print(f"covers: {samples // 5} bond curves of {trades} trades {rate:7.1%}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
