"""SRISK, ΔCoVaR, the absorption ratio and joint distress."""

from pydantic import Field

from bankrisk.fitting.engine.specs import PROBABILITY, Flag, Measure, Model, Settings, Unit
from bankrisk.fitting.inputs import share_prices
from bankrisk.fitting.systemic.catalogue import MEMBERSHIP_CHANGED


class SriskSettings(Settings):
    market_fall: float = Field(0.4, ge=0, lt=1, description="The stock market's fall in the crash.")
    capital_ratio: float = Field(
        0.08, ge=0, lt=1, description="The equity that a bank must keep, as a share of its assets."
    )
    publication_lag_days: int = Field(
        90, ge=0, le=365, description="Days from a period's end until its balance sheet is known."
    )


SRISK = Model(
    id="srisk",
    name="SRISK",
    module="bankrisk.fitting.contagion.srisk",
    method="contagion",
    subject="institution",
    inputs=("observations",),
    series=(*share_prices.SERIES, "liabilities", "market_index"),
    needs="share_price",
    version=3,
    settings=SriskSettings,
    measures=(
        Measure(
            "srisk",
            "SRISK",
            "The capital that the bank would lack after a stock market crash, in millions of its "
            "own currency. Below zero is a surplus.",
            Unit("millions of the firm's currency", "m", 1, 0),
            basis="physical",
        ),
        Measure(
            "market_beta",
            "Market beta",
            "By how many percent the shares move when the market moves by one, as of each day.",
            Unit("ratio", "×", 1, 2),
            basis="physical",
        ),
    ),
    flags=(
        Flag(
            "doubtful_beta",
            "Doubtful beta",
            "The volatility model did not settle, or one day's move made the beta extreme.",
        ),
    ),
)

CONTAGION = Model(
    id="contagion",
    name="ΔCoVaR and absorption",
    module="bankrisk.fitting.contagion.covar_and_absorption",
    method="contagion",
    subject="group",
    inputs=("observations",),
    series=share_prices.SERIES,
    version=4,
    measures=(
        Measure(
            "delta_covar",
            "ΔCoVaR",
            "How much more the other banks' shares lose on a bad day when this bank has one too.",
            Unit("daily return, as a loss", "%", 100, 2),
            basis="physical",
            subject="peer",
        ),
        Measure(
            "absorption_ratio",
            "Absorption ratio",
            "The share of the variance in the banks' share prices that a few common forces "
            "explain. When it is high, a shock is likely to reach them all.",
            Unit("share of variance", "%", 100, 1),
            basis="physical",
            subject="group",
        ),
    ),
    flags=(MEMBERSHIP_CHANGED,),
)

JOINT_DISTRESS = Model(
    id="joint_distress",
    name="Joint distress",
    module="bankrisk.fitting.contagion.joint_distress",
    method="contagion",
    subject="group",
    inputs=("hazard", "observations"),
    series=share_prices.SERIES,
    version=3,
    measures=(
        Measure(
            "joint_distress",
            "Two or more defaults",
            "The chance that at least two of the banks default within a year, from their CDS, "
            "risk premium included.",
            PROBABILITY,
            subject="group",
        ),
        Measure(
            "expected_distressed",
            "Expected defaults, given one",
            "How many of the banks would default within a year, given that at least one does.",
            Unit("banks", "banks", 1, 2),
            subject="group",
        ),
    ),
    flags=(MEMBERSHIP_CHANGED,),
)

MODELS = (SRISK, CONTAGION, JOINT_DISTRESS)
