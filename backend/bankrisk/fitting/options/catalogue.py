"""Default probabilities and losses implied by share options."""

from typing import Literal

from pydantic import Field

from bankrisk.fitting.cds.catalogue import HAZARD
from bankrisk.fitting.engine.specs import PROBABILITY, Flag, Measure, Model, Reach, Settings, Unit
from bankrisk.fitting.inputs import share_prices
from bankrisk.fitting.inputs.discounting import RATES_REACH
from bankrisk.fitting.options import sovereigns

# A calm bank's six-month PoD is a few hundredths of a percent.
_SMALL_PROBABILITY = Unit("probability", "bp", 1e4, 1)
_LOSS = Unit("share of face value", "%", 100, 1, most=1)
_RATIO = Unit("ratio", "×", 1, 2)

_FLAG_WORDS = {
    "calls_only": (
        "Calls only",
        "No put has a bid, so the estimate rests on in-the-money calls and hangs on the dividend "
        "yield given with them.",
    ),
    "assumed_forward": (
        "Assumed forward",
        "Calls and puts did not reveal the dividend, so the file's yield was used, or else none.",
    ),
    "no_spot": ("No share price", "The value of early exercise assumes a dividend yield."),
    "poor_fit": ("Poor fit", "The model misses the quotes by much more than their spreads."),
    "above_bound": (
        "Above put bound",
        "The probability is more than put prices allow: it includes crashes short of default. "
        "An LGD built on it is too low, so read the LGD floor.",
    ),
    "no_low_strike": (
        "No low strike",
        "No usable quote lies well below the forward, as when a share has fallen through its "
        "strikes. The probability may be far too low: read the put bound.",
    ),
    "forward_mismatch": (
        "Forward far from share price",
        "Calls and puts imply a forward that the share price contradicts. One of them is stale, "
        "or from before a split.",
    ),
    "puts_out_of_order": (
        "Puts out of order",
        "A put is bid above the ask of one with a higher strike, so some quotes are stale.",
    ),
    "wide_range": (
        "Wide range",
        "Prices inside the quotes' spreads give PoDs more than three times apart, so a day's "
        "change is mostly noise.",
    ),
    "bound_extrapolated": (
        "Bound extrapolated",
        "No put covers the year, so the bound assumes that the risk of its first months goes on.",
    ),
    "equal_weights": ("No open interest", "Quotes are weighted by their spreads alone."),
    "strikes_beyond_top": (
        "Strikes left out",
        "Calls struck above the density's upper limit were left out of the fit.",
    ),
    "constant_hazard": (
        "Scaled to 220 days",
        "The history is too short to learn how the PoD grows with maturity, so a constant hazard "
        "rate is assumed.",
    ),
    "one_expiry": ("One expiry", "Only one expiry of 6 to 18 months is usable."),
    "at_limit": ("At a limit", "The hazard rate is at an end of the range searched, 0 to 500%."),
    "weakly_identified": (
        "Weakly identified",
        "Hazard rates several times apart fit the quotes equally well.",
    ),
    "fixed_rates": (
        "Fixed rates",
        "Too few yield curves are stored for a rate model, so interest rates are taken as certain.",
    ),
    "paper_scheme": (
        "Paper's scheme",
        "One alternating step from the previous hazard rate; it lags the market badly.",
    ),
    "lgd_above_one": (
        "Markets disagree",
        "The CDS spread is wider than a total loss at the option-implied PD explains, so no LGD "
        "up to 100% squares the two markets.",
    ),
    "lgd_below_floor": ("Below its floor", "The LGD is below the least that put prices allow."),
    "no_counterparty_risk": (
        "Riskless seller",
        "There is no TED spread for the day, so the CDS seller is taken to be riskless.",
    ),
    "sovereign_shift": (
        "Sovereign shift",
        "The home country's CDS spread is added to the hazard rate and taken off interest rates.",
    ),
}
_CHAIN = (
    *("calls_only", "assumed_forward", "no_spot", "poor_fit", "above_bound"),
    *("no_low_strike", "forward_mismatch", "puts_out_of_order"),
)
_DENSITY = (*_CHAIN, "equal_weights", "strikes_beyond_top", "wide_range")
_JUMP = (
    *_CHAIN,
    *("one_expiry", "at_limit", "weakly_identified", "fixed_rates", "paper_scheme"),
    "bound_extrapolated",
)
_LGD = (*_JUMP, "lgd_above_one", "lgd_below_floor", "no_counterparty_risk", "sovereign_shift")


def _flags(own: tuple[str, ...], *of_hazard: str) -> tuple[Flag, ...]:
    shared = (f for f in HAZARD.flags if f.id in ("assumed_rate", "stale_rates", *of_hazard))
    return (*(Flag(name, *_FLAG_WORDS[name]) for name in own), *shared)


class OptionSettings(Settings):
    assumed_rate: float = Field(
        0.02, ge=-0.1, le=1, description="The flat zero rate used when no rates are stored."
    )


class EntropySettings(OptionSettings):
    scale: Literal["forward", "dollar"] = Field(
        "forward",
        description="The density's range: in units of the forward, or the paper's fixed dollar "
        "amounts, under which the PoD depends on the share price.",
    )


class JumpSettings(OptionSettings):
    scheme: Literal["search", "paper"] = Field(
        "search",
        description="A search on each day alone with four correction terms, or the paper's one "
        "alternating step a day with nine, which lags the market.",
    )
    volatility: Literal["implied", "historical"] = Field(
        "implied",
        description="The volatility that prices are expanded around: at-the-money implied, or the "
        "paper's 20-day historical, which needs daily share prices.",
    )


ENTROPY = Model(
    id="entropy",
    name="Entropy PoD",
    module="bankrisk.fitting.options.entropy",
    method="entropy-pod",
    subject="institution",
    inputs=("option_quotes", "rates"),
    reach=(RATES_REACH,),
    needs="option_quotes",
    settings=EntropySettings,
    measures=(
        Measure(
            "ipod",
            "Option-implied PoD",
            "The probability of default (PoD) that share options imply: the chance that the "
            "shares are worthless at the expiry nearest six months.",
            _SMALL_PROBABILITY,
        ),
        Measure(
            "ipod_low",
            "PoD, low end of its range",
            "The 5th percentile of the PoD when prices are redrawn inside the quotes' spreads.",
            _SMALL_PROBABILITY,
        ),
        Measure(
            "ipod_high",
            "PoD, high end of its range",
            "The 95th percentile of the PoD when prices are redrawn inside the quotes' spreads.",
            _SMALL_PROBABILITY,
        ),
        Measure(
            "ipod_bound",
            "Put bound on the PoD",
            "The most that the PoD by that expiry can be, from put prices and no model.",
            _SMALL_PROBABILITY,
        ),
    ),
    flags=_flags(_DENSITY),
    version=2,
)

IPOD = Model(
    id="ipod",
    name="Maturity-corrected PoD",
    module="bankrisk.fitting.options.maturity_correction",
    method="entropy-pod",
    subject="institution",
    inputs=("entropy", "hazard"),
    reach=(Reach("entropy", pooled=True),),
    needs="entropy",
    settings=EntropySettings,
    settings_name=ENTROPY.id,
    measures=(
        Measure(
            "ipod_corrected",
            "Option-implied PoD, 220 days",
            "The option-implied probability of default brought to a common 220 days, so that "
            "days and banks compare.",
            _SMALL_PROBABILITY,
        ),
    ),
    flags=_flags((*_DENSITY, "constant_hazard")),
)

OPTION_PD = Model(
    id="option_pd",
    name="Jump-to-default PD",
    module="bankrisk.fitting.options.jump_to_default",
    method="jump-to-default",
    subject="institution",
    inputs=("option_quotes", "rates", "observations"),
    series=share_prices.SERIES,
    reach=(RATES_REACH,),
    needs="option_quotes",
    settings=JumpSettings,
    measures=(
        Measure(
            "option_pd",
            "Option-implied one-year PD",
            "The chance that the shares jump to zero within a year, from options of 6 to 18 "
            "months.",
            PROBABILITY,
        ),
        Measure(
            "option_pd_low",
            "One-year PD, lowest that fits",
            "The lowest PD that fits the quotes about as well. It is not a confidence limit.",
            PROBABILITY,
        ),
        Measure(
            "option_pd_high",
            "One-year PD, highest that fits",
            "The highest PD that fits the quotes about as well. It is not a confidence limit.",
            PROBABILITY,
        ),
        Measure(
            "option_pd_bound",
            "Put bound on the one-year PD",
            "The most that the one-year PD can be, from puts of the expiry nearest one year.",
            PROBABILITY,
        ),
    ),
    flags=_flags(_JUMP),
    version=3,
)

IMPLIED_LGD = Model(
    id="implied_lgd",
    name="Implied LGD",
    module="bankrisk.fitting.options.implied_lgd",
    method="jump-to-default",
    subject="institution",
    inputs=("option_pd", "hazard", "option_quotes", "rates", "observations"),
    series=("ted_spread",),
    reach=(RATES_REACH,),
    needs="option_pd",
    settings=OptionSettings,
    also_affected=sovereigns.residents,
    reads_sovereign=True,
    measures=(
        Measure(
            "implied_lgd",
            "Implied LGD",
            "The loss given default (LGD) that squares the one-year CDS spread with the "
            "option-implied PD. It falls when creditors expect a rescue. Above 100% the two "
            "markets disagree, and it is flagged and not drawn.",
            _LOSS,
        ),
        Measure(
            "implied_lgd_floor",
            "LGD floor",
            "The least that the LGD can be: its value at the highest PD that put prices allow.",
            _LOSS,
        ),
        Measure(
            "implied_lgd_riskless_seller",
            "Implied LGD without counterparty risk",
            "The implied LGD if the seller of the CDS could not default.",
            _LOSS,
        ),
        Measure(
            "benchmark_pd",
            "One-year PD at a 60% LGD",
            "The PD that the one-year CDS spread implies if the LGD is always 60%.",
            PROBABILITY,
        ),
        Measure(
            "option_pd_ratio",
            "Option PD over CDS PD",
            "The option-implied one-year PD over the one at a 60% LGD. Well above 1, the spread "
            "understates the chance of failure.",
            _RATIO,
        ),
    ),
    flags=_flags(_LGD, "stale_quote"),
    version=2,
)

MODELS = (ENTROPY, IPOD, OPTION_PD, IMPLIED_LGD)
