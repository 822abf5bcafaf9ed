"""The signals that banks are ranked by. They were chosen in advance, and none is weighted."""

from dataclasses import dataclass
from typing import Literal

from bankrisk.fitting.engine.specs import PROBABILITY, SPREAD, STANDARD_DEVIATIONS, Unit

Kind = Literal["shares", "cds", "options", "accounts"]
KINDS: dict[Kind, str] = {
    "shares": "Shares",
    "cds": "CDS",
    "options": "Options",
    "accounts": "Accounts",
}
_WHOLE_PERCENT, _PERCENT = Unit("decimal", "%", 100, 0), Unit("decimal", "%", 100, 1)
_WHOLE_BP = Unit(SPREAD.name, "bp", 1e4, 0)


@dataclass(frozen=True)
class Signal:
    """Signals of one `topic` say much the same, and so share one vote within their `kind`.

    One with no `measure` is a ratio from accounts. `phrase` has a place for the value.
    """

    id: str
    name: str
    kind: Kind
    topic: str
    unit: Unit
    phrase: str
    worse: Literal["higher", "lower"] = "higher"
    measure: str | None = None
    tier: str = ""
    horizon: float | None = None

    @property
    def sign(self) -> int:
        return 1 if self.worse == "higher" else -1

    @property
    def series(self) -> tuple[str, str, float | None]:
        return str(self.measure), self.tier, self.horizon

    def shown(self, value: float) -> str:
        number = f"{value * self.unit.scale:z,.{self.unit.decimals}f}".replace("-", "−")
        return f"{number}{'' if self.unit.symbol == '%' else ' '}{self.unit.symbol}"


def _spread(suffix: str, tier: str, words: str) -> Signal:
    name, phrase = f"5Y {words}CDS spread", f"its {words}CDS spread is {{}}"
    series = ("cds_spread", tier, 5.0)
    return Signal(f"cds_spread{suffix}", name, "cds", tier, _WHOLE_BP, phrase, "higher", *series)


_SIGNALS = (
    Signal(
        "drawdown",
        "Fall from the year's high",
        "shares",
        "fall",
        _WHOLE_PERCENT,
        "its shares are {} below the year's high",
        measure="drawdown",
    ),
    Signal(
        "share_volatility",
        "Share volatility",
        "shares",
        "volatility",
        _WHOLE_PERCENT,
        "its shares' volatility is {}",
        measure="share_volatility",
    ),
    Signal(
        "merton_distance",
        "Merton distance to default",
        "shares",
        "distance",
        STANDARD_DEVIATIONS,
        "its Merton distance to default is {}",
        worse="lower",
        measure="merton_distance",
    ),
    _spread("", "senior", ""),
    _spread("_senior_non_preferred", "senior_non_preferred", "non-preferred "),
    _spread("_subordinated", "subordinated", "subordinated "),
    Signal(
        "option_pd",
        "Option-implied one-year PD",
        "options",
        "default",
        PROBABILITY,
        "its options price a one-year default risk of {}",
        measure="option_pd",
    ),
    *(
        Signal(ratio, name, "accounts", topic, _PERCENT, phrase, "lower" if low else "higher")
        for ratio, name, topic, phrase, low in (
            ("equity_to_assets", "Equity to assets", "capital", "its equity is {} of assets", True),
            ("tier1_ratio", "Tier 1 ratio", "capital", "its Tier 1 ratio is {}", True),
            ("texas_ratio", "Texas ratio", "bad loans", "its Texas ratio is {}", False),
            ("nonperforming_loans", "Bad loans", "bad loans", "{} of its loans are bad", False),
            ("return_on_assets", "Return on assets", "earnings", "it earns {} on assets", True),
            (
                "uninsured_deposits_to_assets",
                "Uninsured deposits to assets",
                "funding",
                "uninsured deposits fund {} of its assets",
                False,
            ),
            (
                "brokered_deposits_share",
                "Brokered share of deposits",
                "funding",
                "{} of its deposits are brokered",
                False,
            ),
            (
                "unrealised_losses_to_assets",
                "Unrealised losses to assets",
                "unrealised losses",
                "its unrealised losses are {} of assets",
                False,
            ),
        )
    ),
)
SIGNALS = {signal.id: signal for signal in _SIGNALS}
MARKET_SIGNALS = [signal for signal in _SIGNALS if signal.measure]
RATIOS = [signal.id for signal in _SIGNALS if not signal.measure]
