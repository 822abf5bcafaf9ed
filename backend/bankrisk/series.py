"""Every input that is one number a date: its name, its unit and the values that it can take.

The readers check cells against this list, and the catalogue offers each entry as a measure.
"""

import re
from dataclasses import dataclass
from typing import Literal

Worse = Literal["higher", "lower"]


@dataclass(frozen=True)
class Range:
    """Open at both ends, in the stored unit."""

    low: float
    high: float
    expected: str


@dataclass(frozen=True)
class Series:
    """`unit` is the stored number's name, then the symbol, scale and decimals that pages show."""

    name: str
    description: str
    unit: tuple[str, str, float, int]
    allowed: Range
    worse: Worse = "higher"
    basis: Literal["market quote", "reported", "physical"] = "reported"
    of_market: bool = False

    @property
    def is_of_accounts(self) -> bool:
        """It is dated by a period's end, and known only some weeks later."""
        return self.basis == "reported" and not self.name.startswith("rating_")


_MONEY = ("millions of the firm's currency", "m", 1, 0)
_SHARE = ("share", "%", 100, 2)
_RATE = ("decimal per year", "% a year", 100, 2)
_RATIO = ("ratio", "×", 1, 2)
_POINTS = ("index points", "points", 1, 1)
_POSITIVE = Range(0, 1e15, "above zero")
_RATES = Range(-0.1, 1, "a rate between -10 and 100 percent")
_SPREADS = Range(-0.1, 0.5, "a spread between -10 and 50 percent")
_AGENCIES = {"sp": "S&P", "moodys": "Moody's", "fitch": "Fitch", "other": "another agency"}
RATING_SERIES = tuple(f"rating_{agency}" for agency in _AGENCIES)
_AMOUNT = Range(-1e-9, 1e15, "zero or more")
_SIGNED = Range(-1e15, 1e15, "an amount in millions")


def _share(name: str, description: str, low: float, high: float, worse: Worse = "higher") -> Series:
    expected = f"between {round(low * 100):,} and {round(high * 100):,} percent"
    return Series(name, description, _SHARE, Range(low, high, expected), worse)


def _item(name: str, allowed: Range = _AMOUNT, worse: Worse = "higher") -> Series:
    return Series(name, "From the bank's own accounts.", _MONEY, allowed, worse)


_OF_ACCOUNTS = {
    "equity_to_assets": _share("Equity to assets", "At book value.", -10, 1.001, "lower"),
    "tier1_ratio": _share(
        "Tier 1 ratio", "Tier 1 capital over risk-weighted assets.", -100, 1e4, "lower"
    ),
    "texas_ratio": _share(
        "Texas ratio", "Bad assets over tangible equity and the loan-loss allowance.", -1e-9, 1e4
    ),
    "uninsured_deposits_to_assets": _share(
        "Uninsured deposits to assets", "The funding that is quickest to run.", -1e-9, 2
    ),
    "brokered_deposits_share": _share(
        "Brokered share of deposits", "Deposits placed by brokers, over all deposits.", -1e-9, 1.5
    ),
    "unrealised_losses_to_assets": _share(
        "Unrealised losses to assets", "Securities' cost less their fair value, over assets.", -1, 1
    ),
    "reported_equity": _item("Equity in the call report", _SIGNED, "lower"),
    "deposits": _item("Deposits", worse="lower"),
    "uninsured_deposits": _item("Uninsured deposits"),
    "brokered_deposits": _item("Brokered deposits"),
    "unrealised_losses": _item("Unrealised losses", _SIGNED),
    "tier1_capital": _item("Tier 1 capital", _SIGNED, "lower"),
    "risk_weighted_assets": _item("Risk-weighted assets"),
    "loans": _item("Loans"),
    "noncurrent_loans": _item("Non-current loans"),
    "nonaccrual_loans": _item("Non-accrual loans"),
    "loans_90_days_late": _item("Loans 90 days late"),
    "loans_30_days_late": _item("Loans 30 to 89 days late"),
    "loan_loss_allowance": _item("Allowance for loan losses"),
    "foreclosed_property": _item("Foreclosed property"),
    "intangibles": _item("Intangible assets"),
    "pretax_income_to_date": _item("Income before tax, year to date", _SIGNED, "lower"),
    "net_income_to_date": _item("Net income, year to date", _SIGNED, "lower"),
    "held_to_maturity_cost": _item("Securities held to maturity, at cost"),
    "held_to_maturity_value": _item("Securities held to maturity, at fair value"),
    "available_for_sale_cost": _item("Securities for sale, at cost"),
    "available_for_sale_value": _item("Securities for sale, at fair value"),
}
# Call-report items of a bank's domestic offices alone. Any other source of the item comes first.
DOMESTIC_SOURCE = "call-rcon"

_OF_INSTITUTIONS = {
    "share_price": Series(
        "Share price",
        "The day's closing price, as the file gave it.",
        ("the firm's currency", "a share", 1, 2),
        _POSITIVE,
        "lower",
        "market quote",
    ),
    "split": Series(
        "Share split",
        "New shares for each old one, on the day from which the price reflects it.",
        ("ratio", "×", 1, 2),
        _POSITIVE,
        basis="market quote",
    ),
    "market_cap": Series(
        "Market capitalisation",
        "The market value of all its shares.",
        _MONEY,
        _POSITIVE,
        "lower",
        "market quote",
    ),
    "assets": Series("Assets", "Total assets on the balance sheet.", _MONEY, _POSITIVE, "lower"),
    "liabilities": Series(
        "Liabilities", "As stated, or else assets less book equity.", _MONEY, _POSITIVE
    ),
    "book_equity": Series(
        "Book equity",
        "Shareholders' equity on the balance sheet.",
        _MONEY,
        _SIGNED,
        "lower",
    ),
    "edf": Series(
        "Vendor's default frequency",
        "A vendor's one-year physical default probability (EDF).",
        ("probability", "%", 100, 2),
        Range(0, 1, "a probability between 0 and 100 percent"),
        basis="physical",
    ),
    "return_on_assets": Series(
        "Return on assets",
        "A year's earnings over assets, from the call report.",
        _RATE,
        Range(-10, 10, "a return between -1,000 and 1,000 percent"),
        "lower",
    ),
    "loans_to_assets": Series(
        "Loans to assets",
        "Net loans and leases over assets, from the call report.",
        _SHARE,
        Range(-1e-9, 1.5, "between 0 and 150 percent of assets"),
    ),
    "nonperforming_loans": Series(
        "Non-performing loans",
        "Loans past due or not accruing, over all loans.",
        _SHARE,
        Range(-1e-9, 10, "between 0 and 1,000 percent of loans"),
    ),
    "net_charge_offs": Series(
        "Net charge-offs",
        "Loans written off less recoveries, at a yearly rate, over all loans.",
        _RATE,
        Range(-100, 100, "between -10,000 and 10,000 percent of loans"),
    ),
    "assets_to_equity": Series(
        "Assets to equity",
        "Book leverage, from the call report.",
        _RATIO,
        Range(0.99, 1e9, "a leverage of 1 or more"),
    ),
    "reported_assets": Series(
        "Assets in the call report",
        "Those of the bank that files it, which may be part of a larger group.",
        _MONEY,
        _POSITIVE,
        "lower",
    ),
    **{
        f"rating_{agency}": Series(
            f"Rating by {name}",
            "From 1 (B− or below) to 15 (AA+ or above), on the day of each action. 0 is withdrawn.",
            ("notch from 1 to 15", "of 15", 1, 0),
            Range(-1, 16, "a rating from 1 to 15"),
            "lower",
        )
        for agency, name in _AGENCIES.items()
    },
}


def _of_market(
    name: str,
    description: str,
    unit: tuple[str, str, float, int],
    allowed: Range,
    worse: Worse = "higher",
) -> Series:
    return Series(name, description, unit, allowed, worse, "market quote", of_market=True)


_SPREAD = ("decimal per year", "bp", 1e4, 1)
_OF_THE_MARKET = {
    "market_index": _of_market(
        "Share index", "The market that betas are measured against.", _POINTS, _POSITIVE, "lower"
    ),
    "riskless_rate": _of_market("Short riskless rate", "As the file gave it.", _RATE, _RATES),
    "vix": _of_market(
        "VIX",
        "The share market's implied volatility.",
        _POINTS,
        Range(0, 1000, "an index level between 0 and 1,000"),
    ),
    "ted_spread": _of_market(
        "TED spread", "The interbank rate less the Treasury bill rate.", _SPREAD, _SPREADS
    ),
    "swap_spread": _of_market(
        "Swap spread", "The swap rate less the Treasury yield.", _SPREAD, _SPREADS
    ),
    "industrial_production": Series(
        "Industrial production", "An index of output.", _POINTS, _POSITIVE, "lower", of_market=True
    ),
}

SERIES = _OF_INSTITUTIONS | _OF_ACCOUNTS | _OF_THE_MARKET
# Each currency's curve is a measure too, such as rates_usd. This name stands for them all.
RATES = "rates"


def curve_currency(measure: str) -> str | None:
    found = re.fullmatch(rf"{RATES}_([a-z]{{3}})", measure)
    return found[1].upper() if found else None


def is_stored_input(measure: str) -> bool:
    return measure in SERIES or curve_currency(measure) is not None
