"""Spread curves from bond trades."""

from datetime import date

from pydantic import Field

from bankrisk.fitting.cds.catalogue import HAZARD
from bankrisk.fitting.engine.specs import SPREAD, Flag, Measure, Model, Reach, Settings
from bankrisk.fitting.inputs.discounting import RATES_REACH
from bankrisk.series import RATING_SERIES
from bankrisk.store.inputs import issuers

RISKLESS_YEARS = 8


def slope_id(market: str, long: int, short: int) -> str:
    return f"{market}_slope_{long}_{short}"


def slope_measures(market: str, name: str, when: str) -> tuple[Measure, ...]:
    """Krishnan, Ritchken and Thomson's four slopes."""
    return tuple(
        Measure(
            slope_id(market, long, short),
            f"{name} slope, {long}Y − {short}Y",
            f"The {long}-year zero-coupon spread less the {short}-year, {when}. Below zero, "
            "markets fear the near term most.",
            SPREAD,
            worse="lower",
        )
        for long, short in ((3, 1), (7, 3), (10, 5), (10, 3))
    )


class BondSettings(Settings):
    currency: str = Field(
        "USD", pattern="^[A-Z]{3}$", description="Of the bonds and riskless rates that are used."
    )
    min_trades: int = Field(7, ge=3, le=250, description="The fewest for a quarter's curve.")
    investment_grade_only: bool = Field(
        False, description="Leave out trades made while the issuer is rated below BBB−."
    )
    riskless_start: date | None = Field(
        None,
        description=f"The riskless model's first day; by default {RISKLESS_YEARS} years before "
        "its last.",
    )
    riskless_end: date | None = Field(
        None, description="The riskless model's last day; by default that of the latest rates."
    )
    riskless_longest_years: float = Field(
        30, ge=2, le=30, description="The longest maturity that the riskless model is fitted to."
    )


RISKLESS = Model(
    id="riskless",
    name="Two-factor riskless model",
    module="bankrisk.fitting.bonds.riskless",
    method="bond-curves",
    subject="group",
    inputs=("rates",),
    reach=(RATES_REACH,),
    measures=(),
    settings=BondSettings,
    settings_name="bonds",
    version=2,
)

BOND_POOL = Model(
    id="bond_pool",
    name="Pooled values for bond curves",
    module="bankrisk.fitting.bonds.pool",
    method="bond-curves",
    subject="group",
    inputs=("bond_terms", "bond_trades", "rates", "observations", RISKLESS.id),
    series=(*RATING_SERIES, "assets_to_equity"),
    reach=(RATES_REACH,),
    measures=(),
    settings=BondSettings,
    settings_name="bonds",
    version=2,
    reads_nonbanks=True,
)

BOND_CURVES = Model(
    id="bond_curves",
    name="Bond spread curves",
    module="bankrisk.fitting.bonds.curves",
    method="bond-curves",
    subject="institution",
    inputs=("bond_terms", "bond_trades", "rates", "observations", BOND_POOL.id),
    series=RATING_SERIES,
    # A bond that changes issuer takes all its trades along, whatever the date of its new terms.
    reach=(RATES_REACH, Reach("bond_terms", reassigns=True)),
    needs="bond_terms",
    also_affected=issuers.rivals,
    settings=BondSettings,
    settings_name="bonds",
    version=2,
    measures=(
        Measure(
            "bond_spread",
            "Bond spread",
            "The zero-coupon spread over riskless rates that best fits a quarter's bond trades, on "
            "the day of the last. It pays for illiquidity as well as for default.",
            SPREAD,
            has_horizons=True,
        ),
        *slope_measures("bond", "Bond", "on the day of a quarter's last trade"),
    ),
    flags=(
        Flag(
            "outside_traded",
            "Beyond traded bonds",
            "No bond this short, or none this long, traded that quarter: the curve is extended.",
        ),
        Flag(
            "pooled_shape",
            "Shape from other curves",
            "The trades say little about the slope, which comes mostly from all curves pooled.",
        ),
        Flag(
            "poor_bond_fit",
            "Poor fit to bonds",
            "The typical pricing error is over 25 bp of yield and over 15% of the spread.",
        ),
        Flag(
            "unsettled_curve",
            "Search not settled",
            "The search was still creeping when it stopped, as it can in deep distress.",
        ),
        *(flag for flag in HAZARD.flags if flag.id == "stale_rates"),
    ),
)

MODELS = (RISKLESS, BOND_POOL, BOND_CURVES)
