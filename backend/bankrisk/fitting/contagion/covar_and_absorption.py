"""ΔCoVaR and the absorption ratio of a peer group, from share prices. Both only look back."""

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import FitRequest, FitResult, Window
from bankrisk.fitting.engine.specs import Settings
from bankrisk.fitting.inputs.estimate_grids import members_with
from bankrisk.fitting.inputs.share_prices import read_prices
from bankrisk.quant.systemic import absorption, covar
from bankrisk.quant.systemic.returns import log_returns, returns_of_others
from bankrisk.store.inputs.observations import read_series
from bankrisk.store.results.estimate_writes import Estimates

# ΔCoVaR's two years before the month of a change, with room for the returns that start them.
_LOOK_BACK = pd.Timedelta(days=800)


def fit(request: FitRequest[Settings]) -> FitResult:
    prices = members_series(request.connection, "share_price", request.subject)
    prices = prices.dropna(how="all").dropna(how="all", axis=1)
    if prices.shape[1] < 2:
        raise NotEnoughDataError(
            "It needs the daily share prices of two banks. Import a file with the columns "
            "date,institution,share_price,market_cap_m."
        )
    caps = members_series(request.connection, "market_cap", request.subject).reindex_like(prices)
    has_caps = caps.notna().any().all()
    first = request.changed.first
    recent = slice(first and pd.Timestamp(first) - _LOOK_BACK, None)
    prices, caps = prices.loc[recent], caps.loc[recent]
    if prices.empty:
        return FitResult(Window(first), [])

    dates = prices.index.to_numpy("datetime64[D]")
    returns = log_returns(dates, prices.to_numpy(float))
    others = returns_of_others(dates, returns, caps.to_numpy(float) if has_caps else None)
    losses = covar.rolling_delta_covar(dates, returns, others)
    absorbed = absorption.absorption_ratio(returns)
    if first is None and np.isnan(losses).all() and np.isnan(absorbed.ratio).all():
        raise NotEnoughDataError("It needs more than a year of daily share prices of two banks.")
    flags = {"membership_changed": absorbed.membership_changed}
    estimates = [
        Estimates("absorption_ratio", dates, absorbed.ratio, flags=flags),
        *(
            Estimates("delta_covar", dates, losses[:, column], institution=bank)
            for column, bank in enumerate(prices.columns)
        ),
    ]
    diagnostics = {"system_weights": "market capitalisation" if has_caps else "equal"}
    return FitResult(Window(first), estimates, diagnostics=diagnostics)


def members_series(connection: sa.Connection, series: str, group: str) -> pd.DataFrame:
    """A column per member that has the series, empty from its exit on."""
    members = members_with(connection, group, series)
    ids = [member.id for member in members]
    is_price = series == "share_price"
    values = read_prices(connection, ids) if is_price else read_series(connection, series, ids)
    exits = np.array([member.exited_on for member in members], "datetime64[D]")
    return values.mask(values.index.to_numpy("datetime64[D]")[:, None] >= exits)
