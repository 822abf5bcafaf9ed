"""Simulated panels with known coefficients, for tests and benchmarks."""

import numpy as np
import pandas as pd

from bankrisk.quant.premium.forms import LINEAR, MULTIPLICATIVE, RISK_NEUTRAL, Form, with_terms

# Medians and rough spreads of the regressors in Raunig's (2011) Table 2.
_OF_FIRMS = {
    "distance": (4.1, 1.8),
    "leverage": (64, 12),
    "idiosyncratic_volatility": (22, 5),
    "stock_return": (2.75, 5),
}
_OF_THE_MARKET = {
    "rate": (3.6, 0.8),
    "slope": (1.2, 0.9),
    "market_volatility": (19, 5),
    "swap_spread": (0.24, 0.1),
    "cds_index": (55, 12),
}


def _by_kind(
    form: Form, nonbank: list[float], difference: list[float]
) -> dict[str, dict[str, float]]:
    terms = [*form.required, *form.optional]
    bank = np.add(nonbank, difference).tolist()
    return {
        "nonbank": dict(zip(terms, nonbank, strict=True)),
        "bank": dict(zip(terms, bank, strict=True)),
    }


# The first column (January 2004 to June 2007) of his Tables 3 to 5, in each form's order of terms.
PAPER_CALM = {
    LINEAR.id: _by_kind(
        LINEAR,
        [38.48, 0.452, -0.386, 1.139, -5.344, -1.740, -0.0923, 44.03],
        [-26.28, -0.239, 0.290, -0.849, 4.275, 3.401, 0.0697, -36.05],
    ),
    MULTIPLICATIVE.id: _by_kind(
        MULTIPLICATIVE,
        [2.395, 0.0407, 0.0131, 0.00454, -0.00156, 0.0198, -0.0557, 0.0127, -0.00656, 0.392],
        [-1.821, 0.00786, 0.00096, 0.00164, 0.00129, 0.00212, 0.120, 0.0183, 0.00265, -1.047],
    ),
    RISK_NEUTRAL.id: _by_kind(
        RISK_NEUTRAL,
        [2.158, -0.00295, 0.0152, 0.00465, -0.00166, 0.0201, -0.0498, 0.0221, -0.00638, 0.302],
        [-1.938, -0.00793, 0.00188, 0.00149, 0.0015, 0.00173, 0.114, 0.0153, 0.00252, -0.956],
    ),
}
# Keeps the linear form's spreads above zero; firm effects absorb it.
_BASE_BP = 30


def simulated_panel(
    form: Form,
    *,
    banks: int = 46,
    nonbanks: int = 167,
    months: int = 76,
    noise: float | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Spreads that follow a form with PAPER_CALM, from January 2004, by default at his size.

    `noise` is the size of the firm effects and of the persistent errors: 5 bp, or 0.2 in logs.
    """
    random = np.random.default_rng(seed)
    panel = _regressors(random, banks, nonbanks, months)
    errors = random.standard_normal((banks + nonbanks, months))
    for month in range(1, months):
        errors[:, month] = 0.6 * errors[:, month - 1] + 0.8 * errors[:, month]
    errors += random.standard_normal((banks + nonbanks, 1))
    response = (noise or (0.2 if form.in_logs else 5)) * errors.ravel()
    rows = with_terms(panel)
    for kind, terms in PAPER_CALM[form.id].items():
        response += (rows[list(terms)] @ pd.Series(terms)).where(rows["kind"] == kind, 0)
    return panel.assign(spread=np.exp(response) if form.in_logs else _BASE_BP + response)


def _regressors(
    random: np.random.Generator, banks: int, nonbanks: int, months: int
) -> pd.DataFrame:
    firms = banks + nonbanks

    def firm_noise() -> np.ndarray:
        lasting = random.standard_normal((firms, 1))
        return np.ravel(lasting + random.standard_normal((firms, months))) / np.sqrt(2)

    columns = {name: mean + size * firm_noise() for name, (mean, size) in _OF_FIRMS.items()}
    for name, (mean, size) in _OF_THE_MARKET.items():
        columns[name] = np.tile(random.normal(mean, size, months), firms)
    return pd.DataFrame(
        {
            "firm": np.repeat([f"F{number:03}" for number in range(firms)], months),
            "month": np.tile(pd.date_range("2004-01-01", periods=months, freq="MS"), firms),
            "kind": np.repeat(["bank", "nonbank"], [banks * months, nonbanks * months]),
            "pd": 0.2 * np.exp(firm_noise()),
            **columns,
        }
    )
