"""Hazard curves from CDS quotes."""

from typing import Any

from pydantic import Field

from bankrisk.fitting.engine.specs import PROBABILITY, RATE, SPREAD, Flag, Measure, Model, Settings
from bankrisk.fitting.inputs.discounting import RATES_REACH
from bankrisk.store.changes import COUNTRY

STALE_AFTER_QUOTES = 5
# No flag looks back further, which is what lets a few days be refitted alone.
LOOK_BACK_QUOTES = STALE_AFTER_QUOTES
SPIKE_RATIO, TENOR_RATIO = 3, 6
PLAUSIBLE_SPREADS = (1e-4, 2.0)


_RECOVERY = (
    "Used when a quote gives none. Until it is set, banks of Japan, emerging Europe and Latin "
    "America take ISDA's value for their region."
)


class HazardSettings(Settings):
    senior_recovery: float = Field(
        0.4, ge=0, le=0.95, description=f"For senior non-preferred debt too. {_RECOVERY}"
    )
    subordinated_recovery: float = Field(0.2, ge=0, le=0.95, description=_RECOVERY)
    assumed_rate: float = Field(
        0.02, ge=-0.1, le=1, description="The flat zero rate used when no rates are stored."
    )

    def chosen_recovery(self, tier: str) -> float | None:
        """The one that a user has set, which holds in every region."""
        name = "subordinated_recovery" if tier == "subordinated" else "senior_recovery"
        return getattr(self, name) if name in self.model_fields_set else None

    def in_effect(self) -> dict[str, Any]:
        chosen = {tier: self.chosen_recovery(tier) for tier in ("senior", "subordinated")}
        return super().in_effect() | chosen


HAZARD = Model(
    id="hazard",
    name="Hazard curves",
    module="bankrisk.fitting.cds.hazard",
    method="hazard-curves",
    subject="institution",
    inputs=("cds_quotes", "rates", COUNTRY),
    reach=(RATES_REACH,),
    needs="cds_quotes",
    settings=HazardSettings,
    version=2,
    measures=(
        Measure(
            "cds_spread",
            "CDS spread",
            "The yearly price of protection against default, as a par spread.",
            SPREAD,
            basis="market quote",
            has_horizons=True,
        ),
        Measure(
            "cds_pd",
            "CDS-implied default probability",
            "The chance of default by each horizon that CDS prices imply, risk premium included.",
            PROBABILITY,
            has_horizons=True,
        ),
        Measure(
            "cds_hazard",
            "Hazard rate",
            "The rate of default, given survival so far, between one quoted tenor and the next.",
            RATE,
            has_horizons=True,
        ),
        Measure(
            "default_rate",
            "Average default rate",
            "The hazard rate averaged from today to each horizon.",
            RATE,
            has_horizons=True,
        ),
        Measure(
            "forward_default_rate",
            "Forward default rate",
            "The hazard rate averaged over the year that ends at each horizon.",
            RATE,
            has_horizons=True,
        ),
    ),
    flags=(
        Flag(
            "stale_quote",
            "Stale quote",
            f"No tenor has moved over the last {STALE_AFTER_QUOTES} quotes or more.",
        ),
        Flag(
            "spike",
            "Spike",
            f"A spread is over {SPIKE_RATIO} times, or under 1/{SPIKE_RATIO} of, its median over "
            f"the {LOOK_BACK_QUOTES} quotes before: a bad quote, or sudden news.",
        ),
        Flag(
            "implausible_level",
            "Implausible level",
            f"A spread is under {PLAUSIBLE_SPREADS[0] * 1e4:,.0f} bp or over "
            f"{PLAUSIBLE_SPREADS[1] * 1e4:,.0f} bp. Check its unit.",
        ),
        Flag(
            "tenors_disagree",
            "Tenors disagree",
            f"A spread is over {TENOR_RATIO} times that of the next quoted tenor.",
        ),
        Flag(
            "subordinated_below_senior",
            "Below senior",
            "Protection on junior debt is quoted cheaper than on senior, so one quote is wrong.",
        ),
        Flag(
            "repaired_curve",
            "Repaired curve",
            "A quote contradicted the shorter ones, and the curve was built without it.",
        ),
        Flag(
            "needs_negative_hazard",
            "Quote too low",
            "Left out of the curve: after the shorter quotes it would need a negative hazard.",
        ),
        Flag(
            "unreachable_quote",
            "Quote too high",
            "Left out of the curve: after the shorter quotes no hazard is high enough for it.",
        ),
        Flag(
            "extrapolated",
            "Extrapolated",
            "The horizon lies outside the quoted tenors, where the hazard is held flat.",
        ),
        Flag(
            "assumed_rate",
            "Assumed rate",
            "No interest rates are stored for that currency and date, so a flat rate was used.",
        ),
        Flag("stale_rates", "Old rates", "The interest rates used are more than a week old."),
        Flag(
            "source_changed",
            "Source changed",
            "The curve's source or currency differs from the day before; a jump may be no news.",
        ),
    ),
)

MODELS = (HAZARD,)
