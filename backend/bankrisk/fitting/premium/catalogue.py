"""The premium decomposition."""

from datetime import date
from typing import Annotated, Any

from pydantic import Field, field_validator

from bankrisk.fitting.cds.catalogue import HAZARD
from bankrisk.fitting.engine.specs import PROBABILITY, SPREAD, Flag, Measure, Model, Settings, Unit
from bankrisk.fitting.inputs import share_prices
from bankrisk.fitting.inputs.discounting import RATES_REACH

_SHARE = Unit("share", "%", 100, 1)
_Month = Annotated[str, Field(pattern=r"^(19|20)[0-9]{2}-(0[1-9]|1[0-2])$")]


class PremiumSettings(Settings):
    period_starts: tuple[_Month, ...] = Field(
        ("2007-07", "2008-09", "2009-04", "2010-05"),
        max_length=24,
        description="The months in which a new sub-period starts, such as 2020-03,2021-01. The "
        "default is Raunig's division of the 2007-2009 crisis; [] fits the whole sample only.",
    )
    currency: str = Field(
        "USD", pattern="^[A-Z]{3}$", description="Whose yield curve gives the rate and the slope."
    )

    @field_validator("period_starts", mode="before")
    @classmethod
    def _split(cls, value: Any) -> Any:
        return value.replace(",", " ").split() if isinstance(value, str) else value

    @field_validator("period_starts")
    @classmethod
    def _in_order(cls, months: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sorted(set(months)))

    @property
    def breaks(self) -> list[date]:
        return [date.fromisoformat(f"{month}-01") for month in self.period_starts]


PREMIUM = Model(
    id="premium",
    name="Premium decomposition",
    module="bankrisk.fitting.premium.decomposition",
    method="premium-decomposition",
    subject="group",
    inputs=("hazard", "merton", "observations", "rates"),
    series=(*share_prices.SERIES, "liabilities", "edf", "market_index", "vix", "swap_spread"),
    reach=(RATES_REACH,),
    reads_nonbanks=True,
    withholds="It is withheld where the data do not settle the loss given default (see each "
    "verdict in the premium fit's parameters), and needs five-year spreads with EDFs, or with "
    "shares and debt. More firms, or EDFs, could supply it.",
    settings=PremiumSettings,
    version=3,
    measures=(
        Measure(
            "expected_loss",
            "Expected loss",
            "The part of the five-year spread that pays for losses: the one-year real-world "
            "default probability times the loss given default fitted to this kind of firm.",
            SPREAD,
            basis="physical",
            subject="peer",
        ),
        Measure(
            "risk_premium",
            "Risk premium",
            "The five-year spread less the expected loss: what sellers of protection earn for "
            "bearing the risk.",
            SPREAD,
            subject="peer",
        ),
        Measure(
            "default_share",
            "Default share",
            "The expected loss as a share of the five-year spread.",
            _SHARE,
            basis="physical",
            subject="peer",
        ),
        Measure(
            "multiplicative_expected_loss",
            "Expected loss, multiplicative",
            "The multiplicative model's loss given default times its adjusted default "
            "probability, which raises low probabilities and lowers high ones.",
            SPREAD,
            basis="physical",
            subject="peer",
        ),
        Measure(
            "multiplicative_default_share",
            "Default share, multiplicative",
            "The multiplicative model's expected loss as a share of the five-year spread.",
            _SHARE,
            basis="physical",
            subject="peer",
        ),
        Measure(
            "price_of_default_risk",
            "Price of default risk",
            "The premium paid for each unit of expected loss, in the multiplicative model. At 2, "
            "the spread is three times that model's expected loss.",
            Unit("ratio", "times", 1, 2),
            subject="peer",
        ),
        Measure(
            "risk_aversion",
            "Risk aversion",
            "The yearly default probability that spreads imply, less the real-world one.",
            PROBABILITY,
            subject="peer",
        ),
    ),
    flags=(
        Flag(
            "merton_for_edf",
            "Merton PD",
            "No EDF is stored for the month, so the default probability is Merton's, from share "
            "prices and debt. It is not calibrated to actual defaults.",
        ),
        Flag(
            "pd_clipped",
            "PD at a limit",
            "The Merton default probability lay outside 0.01% to 35%, and that limit was used.",
        ),
        Flag(
            "imprecise_lgd",
            "Imprecise LGD",
            "The 95% interval of the loss given default behind this spans more than a factor of "
            "four, or reaches above 100%.",
        ),
        Flag(
            "loss_above_spread",
            "Loss above the spread",
            "The expected loss exceeds the whole spread, so the default probability is too high "
            "or the market expects a rescue. The month has no default share.",
        ),
        Flag(
            "whole_sample",
            "Whole sample",
            "The month's sub-period gives no usable loss given default, so the "
            "regression over the whole sample was used.",
        ),
        Flag(
            "linear_lgd",
            "Linear model's LGD",
            "The risk-neutral model gives no usable loss given default, so its fitted spread was "
            "turned into a default probability with the linear model's.",
        ),
        *(flag for flag in HAZARD.flags if flag.id == "assumed_rate"),
    ),
)

MODELS = (PREMIUM,)
