"""Simulated quarterly panels in which eq. 10 holds with known coefficients."""

import numpy as np

from bankrisk.quant.slopes.panel import SlopePanel

BETAS, ALPHA = np.linspace(0.4, 0.9, 40), 0.0002


def simulated_panel(firms=20, quarters=30, seed=0, slope_moves_accounts=0.0, vix_effect=0.0):
    random = np.random.default_rng(seed)
    vix = random.normal(20, 5, quarters)
    forwards = 0.02 + random.normal(0, 0.003, (quarters, firms, 41))
    ratios = random.normal(0, 0.1, (quarters, firms, 5))
    for now in range(quarters - 1):
        spot, slopes = forwards[now, :, :1], forwards[now, :, 1:] - forwards[now, :, :1]
        expected = spot + ALPHA + BETAS * slopes + vix_effect * (vix[now] - 20)
        forwards[now + 1, :, :40] = expected + random.normal(0, 0.001, (firms, 40))
        ratios[now + 1] += 0.6 * ratios[now]
        ratios[now + 1, :, 3] += slope_moves_accounts * slopes[:, 3]
    return SlopePanel(
        firms=[f"F{number}" for number in range(firms)],
        forwards=forwards,
        ratings=random.integers(7, 14, (quarters, firms)).astype(float),
        ratios=np.array([0.012, 0.6, 0.01, 0.004, 12]) * (1 + ratios),
        sizes=np.tile(np.arange(firms, dtype=float), (quarters, 1)),
        market={"vix": vix},
        term_structure={"riskless_5y": random.normal(0.04, 0.01, quarters)},
    )
