"""What share prices say: the fall from their high, volatility, and Merton's distance."""

from typing import Literal

from pydantic import Field

from bankrisk.fitting.engine.specs import (
    PROBABILITY,
    STANDARD_DEVIATIONS,
    Flag,
    Measure,
    Model,
    Settings,
    Unit,
)
from bankrisk.fitting.inputs import share_prices
from bankrisk.fitting.inputs.discounting import RATES_REACH

# Market capitalisation over liabilities.
THINNEST_EQUITY, THICKEST_EQUITY = 0.002, 200
OLD_BALANCE_SHEET_DAYS = 275
FROZEN_AFTER_DAYS = 21


class MertonModelSettings(Settings):
    method: Literal["iterative", "two_equation"] = Field(
        "iterative", description="How asset value and volatility are solved for."
    )
    publication_lag_days: int = Field(
        90, ge=0, le=365, description="A balance sheet is used from so long after its period ends."
    )
    rate_currency: str = Field(
        "USD",
        pattern="^[A-Z]{3}$",
        description="Whose one-year rate is used on days without a riskless_rate series.",
    )
    assumed_rate: float = Field(
        0.02, ge=-0.1, le=1, description="The rate used when none of either kind is stored."
    )


MERTON = Model(
    id="merton",
    name="Merton model",
    module="bankrisk.fitting.equity.merton",
    method="merton",
    subject="institution",
    inputs=("observations", "rates"),
    reach=(RATES_REACH,),
    series=(*share_prices.SERIES, "liabilities", "riskless_rate"),
    version=3,
    needs="market_cap",
    settings=MertonModelSettings,
    measures=(
        Measure(
            "merton_distance",
            "Merton distance to default",
            "How many standard deviations the share price puts assets above liabilities in a "
            "year, if they keep last year's return.",
            STANDARD_DEVIATIONS,
            basis="physical",
            worse="lower",
        ),
        Measure(
            "merton_pd",
            "Merton default probability",
            "The chance that assets are below liabilities in a year. Read it as a ranking: it is "
            "far too low in calm years and too high in a crash.",
            PROBABILITY,
            basis="physical",
            has_horizons=True,
        ),
        Measure(
            "merton_risk_neutral_distance",
            "Merton distance, risk-neutral",
            "The Merton distance if assets earn the riskless rate. It is steadier, because it "
            "does not extrapolate last year's return.",
            STANDARD_DEVIATIONS,
            worse="lower",
        ),
    ),
    flags=(
        Flag(
            "implausible_leverage",
            "Extreme leverage",
            f"Market capitalisation is under {THINNEST_EQUITY:.1%} of liabilities or over "
            f"{THICKEST_EQUITY} times them. Either the shares are a token, or the units differ.",
        ),
        Flag(
            "old_balance_sheet",
            "Old balance sheet",
            "The latest published balance sheet is more than nine months old.",
        ),
        Flag(
            "returns_from_market_cap",
            "No share prices",
            "Returns come from market capitalisation, so a share issue counts as a gain.",
        ),
    ),
)

SHARES = Model(
    id="shares",
    name="Drawdown and volatility",
    module="bankrisk.fitting.equity.shares",
    method="ranking",
    subject="institution",
    inputs=("observations",),
    series=share_prices.SERIES,
    version=2,
    needs="share_price",
    measures=(
        Measure(
            "drawdown",
            "Fall from the year's high",
            "How far the share price is below its highest close of the past year.",
            Unit("share of the high", "%", 100, 1),
            basis="market quote",
        ),
        Measure(
            "share_volatility",
            "Share volatility",
            "How much the share price has moved over the past quarter, at a yearly rate.",
            Unit("decimal per year", "%", 100, 1),
            basis="physical",
        ),
    ),
    flags=(
        Flag(
            "assumed_split",
            "Split assumed",
            "A jump in the past year looked like a share split, and is left out. No file says so.",
        ),
        Flag(
            "frozen_price",
            "Frozen price",
            f"The share price has not moved for over {FROZEN_AFTER_DAYS} days.",
        ),
    ),
)

MODELS = (MERTON, SHARES)
