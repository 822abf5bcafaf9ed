"""Simulated subordinated bonds and their trades, with ratings and call-report ratios."""

import numpy as np
import pandas as pd

from bankrisk.demo.market import BANKS, DAYS_A_YEAR, Market, random_stream, wander
from bankrisk.demo.parts import cds, rates
from bankrisk.quant.arrays import Floats
from bankrisk.quant.bonds.cash_flows import Purchases, cash_flows
from bankrisk.quant.discount import DiscountCurves

# Years to run today. Each was issued twelve years ago, and the last is callable.
_LIVES = np.array([-2.4, -0.7, 1.1, 3.2, 5.8, 9.5, 16, 7])
_TRADES_A_QUARTER, _RARELY_TRADED = 19, "LARK"
_SUBORDINATION, _ILLIQUIDITY = 1.33, 0.003
_RATE_TENORS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 30])
_LETTERS = np.array(["B", "B+", "BB-", "BB", "BB+", "BBB-", "BBB", "BBB+", "A-", "A", "A+", "AA-"])
_QUARTER = DAYS_A_YEAR // 4


def files(market: Market) -> dict[str, pd.DataFrame]:
    terms = [_terms(market, column) for column in range(len(BANKS))]
    curves = DiscountCurves.from_par_yields(_RATE_TENORS, rates.par_yields(market, _RATE_TENORS))
    trades = [_trades(market, column, bonds, curves) for column, bonds in enumerate(terms)]
    return {
        "bond-terms": pd.concat(terms),
        "bond-trades": pd.concat(trades),
        **_quarterly_files(market),
    }


def _terms(market: Market, column: int) -> pd.DataFrame:
    bank, today = BANKS[column], market.dates[-1]
    random = random_stream(f"bond terms {bank.id}")
    days_to_run = (365 * (_LIVES + random.uniform(-0.4, 0.4, len(_LIVES)))).astype(int)
    return pd.DataFrame(
        {
            "bond": [f"{bank.id}-{number}" for number in range(1, len(_LIVES) + 1)],
            "institution": bank.id,
            "issue_date": today - 12 * 365,
            "maturity": today + days_to_run,
            "coupon_pct": random.integers(36, 56, len(_LIVES)) / 8,
            "tier": "subordinated",
            "feature": [""] * (len(_LIVES) - 1) + ["callable"],
        }
    )


def _trades(
    market: Market, column: int, terms: pd.DataFrame, curves: DiscountCurves
) -> pd.DataFrame:
    """Priced off the bank's CDS curve, which no spread model of the product generated."""
    bank, random = BANKS[column], random_stream(f"bond trades {BANKS[column].id}")
    rate = _TRADES_A_QUARTER / _QUARTER * (0.45 if bank.id == _RARELY_TRADED else 1)
    days = np.repeat(np.arange(len(market.dates)), random.poisson(rate * market.trading[:, column]))
    bonds = terms.iloc[random.integers(len(terms), size=len(days))]
    alive = bonds["maturity"].to_numpy("datetime64[D]") > market.dates[days] + 120
    days, bonds = days[alive], bonds[alive]
    flows = cash_flows(
        Purchases(
            settlements=np.busday_offset(market.dates[days], 2),
            issues=bonds["issue_date"].to_numpy("datetime64[D]"),
            maturities=bonds["maturity"].to_numpy("datetime64[D]"),
            coupons=bonds["coupon_pct"].to_numpy() / 100,
            frequencies=np.full(len(days), 2),
            actual_days=np.zeros(len(days), bool),
        )
    )
    quoted = _ILLIQUIDITY + _SUBORDINATION * cds.spreads(market, column)[days]
    quoted *= np.exp(random.normal(0, 0.03, (len(days), 1)))
    weights = np.column_stack([np.interp(flows.years, cds.TENORS, row) for row in np.eye(6)])
    spreads = (weights * quoted[flows.owners]).sum(axis=1)
    values = flows.riskless_values(curves.take(days)) * np.exp(-spreads * flows.years)
    prices = (np.bincount(flows.owners, values) - flows.accrued).round(3)
    return pd.DataFrame({"date": market.dates[days], "bond": bonds["bond"], "price": prices})


def _quarterly_files(market: Market) -> dict[str, pd.DataFrame]:
    """Accounts and ratings follow a bank's distance with a lag, so markets do lead them here."""
    ends = pd.date_range(market.dates[0], market.dates[-1] - 45, freq="QE").to_numpy(
        "datetime64[D]"
    )
    days = np.searchsorted(market.dates, ends, side="right") - 1
    calm = np.array([bank.calm_distance for bank in BANKS])
    strain = np.maximum(calm - market.distances[np.maximum(days - _QUARTER, 0)], 0)
    quarter, bank = np.nonzero(market.trading[days])

    def noise(name: str) -> Floats:
        return wander(name, strain.shape, 2)

    ratios = {
        "return_on_assets_pct": 1.3 - 0.45 * strain + 0.12 * noise("earnings"),
        "loans_to_assets_pct": 118 - 10 * calm - strain + 1.5 * noise("loans"),
        "nonperforming_loans_pct": 0.9 * np.exp(0.5 * strain + 0.12 * noise("arrears")),
        "net_charge_offs_pct": 0.3 * np.exp(0.65 * strain + 0.2 * noise("charge-offs")),
        "assets_to_equity": (1 + 0.1 * strain + 0.02 * noise("leverage")) / (0.035 * calm - 0.125),
    }
    notches = np.clip(np.round(3 * calm - 9.3 - 1.2 * strain), 0, len(_LETTERS) - 1).astype(int)
    keys = pd.DataFrame({"date": ends[quarter], "institution": [BANKS[n].id for n in bank]})
    return {
        "ratios": keys.assign(
            **{name: grid[quarter, bank].round(3) for name, grid in ratios.items()}
        ),
        "ratings": keys.assign(rating=_LETTERS[notches[quarter, bank]]),
    }
