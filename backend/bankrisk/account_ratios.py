"""The ratios by which accounts rank banks, from whichever ratios and amounts are at hand."""

from collections import defaultdict
from collections.abc import Mapping
from functools import reduce

import numpy as np

from bankrisk.quant.arrays import Floats

RATIOS = (
    "equity_to_assets",
    "tier1_ratio",
    "texas_ratio",
    "nonperforming_loans",
    "return_on_assets",
    "uninsured_deposits_to_assets",
    "brokered_deposits_share",
    "unrealised_losses_to_assets",
)
# Every series that `derive` reads.
INGREDIENTS = (
    *RATIOS,
    *("assets", "book_equity", "liabilities", "assets_to_equity"),
    *("reported_assets", "reported_equity", "tier1_capital", "risk_weighted_assets"),
    *("deposits", "uninsured_deposits", "brokered_deposits", "unrealised_losses"),
    *("loans", "noncurrent_loans", "nonaccrual_loans", "loans_90_days_late", "loans_30_days_late"),
    *("loan_loss_allowance", "foreclosed_property", "intangibles"),
    *("pretax_income_to_date", "net_income_to_date"),
    *("held_to_maturity_cost", "held_to_maturity_value"),
    *("available_for_sale_cost", "available_for_sale_value"),
)
# Filers who need not report these write zero. No bad loans or brokered deposits is a real zero.
NEVER_ZERO = frozenset(
    {"assets", "reported_assets", "book_equity", "reported_equity", "equity_to_assets"}
    | {"deposits", "uninsured_deposits", "uninsured_deposits_to_assets"}
    | {"tier1_ratio", "tier1_capital", "risk_weighted_assets"}
)
# The Texas ratio of a bank with nothing left to absorb its bad assets.
WORST_TEXAS_RATIO = 100.0
_SAME_SIZE = 0.005


def derive(given: Mapping[str, Floats], months: Floats) -> dict[str, Floats]:
    """`RATIOS` and the amount of unrealised losses, for reports made `months` into their year.

    A stated ratio comes before one that is worked out, and gaps are NaN.
    """
    item = defaultdict(
        lambda: np.full(len(months), np.nan),
        {n: np.where(v == 0, np.nan, v) if n in NEVER_ZERO else v for n, v in given.items()},
    )
    assets = _first(item["reported_assets"], item["assets"])
    noncurrent = _first(
        item["noncurrent_loans"], item["nonaccrual_loans"] + item["loans_90_days_late"]
    )
    income = _first(item["pretax_income_to_date"], item["net_income_to_date"])
    losses = _first(item["unrealised_losses"], _losses_on_securities(item))
    worked_out = {
        "equity_to_assets": _first(
            share(item["reported_equity"], item["reported_assets"]),
            1 / item["assets_to_equity"],
            share(
                _first(item["book_equity"], item["assets"] - item["liabilities"]), item["assets"]
            ),
        ),
        "tier1_ratio": share(item["tier1_capital"], item["risk_weighted_assets"]),
        "texas_ratio": _texas_ratio(item, noncurrent),
        "nonperforming_loans": share(
            noncurrent + np.nan_to_num(item["loans_30_days_late"]), item["loans"]
        ),
        "return_on_assets": share(income * 12 / months, assets),
        "uninsured_deposits_to_assets": share(item["uninsured_deposits"], assets),
        "brokered_deposits_share": share(item["brokered_deposits"], item["deposits"]),
        "unrealised_losses_to_assets": share(losses, assets),
    }
    return {n: _first(item[n], worked_out[n]) for n in RATIOS} | {"unrealised_losses": losses}


def share(part: Floats, whole: Floats) -> Floats:
    """A gap where the whole is not above zero, as for a bank without loans or equity."""
    return part / np.where(whole > 0, whole, np.nan)


def _texas_ratio(item: Mapping[str, Floats], noncurrent: Floats) -> Floats:
    """Non-current loans and foreclosed property, over tangible equity and the allowance."""
    bad = noncurrent + np.nan_to_num(item["foreclosed_property"])
    # A balance sheet of another size is the holding company's, not that of the bank which reports.
    is_the_groups = np.abs(item["assets"] / item["reported_assets"] - 1) > _SAME_SIZE
    equity = _first(item["reported_equity"], np.where(is_the_groups, np.nan, item["book_equity"]))
    cushion = equity - np.nan_to_num(item["intangibles"]) + item["loan_loss_allowance"]
    ratio = np.minimum(share(bad, cushion), WORST_TEXAS_RATIO)
    return np.where((cushion <= 0) & (bad > 0), WORST_TEXAS_RATIO, ratio)


def _losses_on_securities(item: Mapping[str, Floats]) -> Floats:
    """Both books or neither: one alone would pass for a smaller loss."""
    losses = []
    for book in ("held_to_maturity", "available_for_sale"):
        cost, value = item[f"{book}_cost"], item[f"{book}_value"]
        losses.append(np.where((cost > 0) != (value > 0), np.nan, cost - value))
    return losses[0] + losses[1]


def _first(*choices: Floats) -> Floats:
    return reduce(lambda best, other: np.where(np.isnan(best), other, best), choices)
