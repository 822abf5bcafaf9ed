"""What the slopes of bond and CDS curves foretell."""

from dataclasses import replace

from pydantic import Field

from bankrisk.fitting.bonds.catalogue import BOND_CURVES, slope_measures
from bankrisk.fitting.cds.catalogue import HAZARD
from bankrisk.fitting.engine.specs import SPREAD, Flag, Measure, Model, Settings
from bankrisk.fitting.inputs.discounting import RATES_REACH
from bankrisk.series import RATING_SERIES
from bankrisk.tiers import Tier

_SERIES = (
    *("return_on_assets", "loans_to_assets", "nonperforming_loans", "net_charge_offs"),
    *("assets_to_equity", "reported_assets", "assets", *RATING_SERIES),
    *("industrial_production", "market_index", "vix"),
)


class CdsSlopeSettings(Settings):
    tier: Tier = Field("senior", description="Whose curves are used.")
    currency: str = Field(
        "USD", pattern="^[A-Z]{3}$", description="Of the riskless level and slope in eq. 13."
    )


class BondSlopeSettings(CdsSlopeSettings):
    tier: Tier = Field("subordinated", description="Whose curves are used.")


def _forecast_measures(market: str, name: str) -> tuple[Measure, ...]:
    central = (
        "The zero-coupon spread expected three months after the latest curve: today's, unless "
        "slopes have forecast the group's better."
    )
    texts = {
        "": ("", central),
        "_low": (", low end", "The lower end of the forecast's 90% interval."),
        "_high": (", high end", "The upper end of the forecast's 90% interval."),
    }
    return tuple(
        Measure(
            f"{market}_forecast{ending}",
            f"Next quarter's {name} spread{end}",
            description,
            SPREAD,
            subject="peer",
            has_horizons=True,
        )
        for ending, (end, description) in texts.items()
    )


_NO_CHANGE = Flag(
    "no_change_forecast",
    "No change assumed",
    "Slopes have not forecast this maturity better out of sample, so today's spread stands.",
)
_CDS_SLOPES = slope_measures("cds", "CDS", "on each quarter's last full curve")

SLOPES_CDS = Model(
    id="slopes_cds",
    name="What CDS slopes foretell",
    module="bankrisk.fitting.slopes.from_cds_curves",
    method="spread-slopes",
    subject="group",
    inputs=(HAZARD.id, "observations", "rates"),
    series=_SERIES,
    reach=(RATES_REACH,),
    version=2,
    measures=(
        *(replace(slope, subject="peer") for slope in _CDS_SLOPES),
        *_forecast_measures("cds", "CDS"),
    ),
    flags=(_NO_CHANGE,),
    settings=CdsSlopeSettings,
)

SLOPES_BONDS = Model(
    id="slopes_bonds",
    name="What bond slopes foretell",
    module="bankrisk.fitting.slopes.from_bond_curves",
    method="spread-slopes",
    subject="group",
    inputs=(BOND_CURVES.id, "observations", "rates"),
    series=_SERIES,
    reach=(RATES_REACH,),
    version=2,
    measures=_forecast_measures("bond", "bond"),
    flags=(_NO_CHANGE,),
    settings=BondSlopeSettings,
)

MODELS = (SLOPES_CDS, SLOPES_BONDS)
