"""What the slopes of bond and CDS curves foretell."""

from pydantic import Field

from bankrisk.fitting.bonds.catalogue import BOND_CURVES
from bankrisk.fitting.cds.catalogue import HAZARD
from bankrisk.fitting.engine.specs import Model, Settings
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


SLOPES_CDS = Model(
    id="slopes_cds",
    name="What CDS slopes foretell",
    module="bankrisk.fitting.slopes.from_cds_curves",
    method="spread-slopes",
    subject="group",
    inputs=(HAZARD.id, "observations", "rates"),
    series=_SERIES,
    reach=(RATES_REACH,),
    measures=(),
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
    measures=(),
    settings=BondSlopeSettings,
)

MODELS = (SLOPES_CDS, SLOPES_BONDS)
