"""ΔCoVaR and the absorption ratio of a peer group, from share prices. Both only look back."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.contagion.catalogue import CONTAGION
from bankrisk.fitting.engine.contract import FitRequest, FitResult, Window
from bankrisk.fitting.engine.specs import Settings
from bankrisk.fitting.inputs.estimate_grids import members_with
from bankrisk.fitting.inputs.share_prices import read_prices
from bankrisk.quant.arrays import Floats
from bankrisk.quant.systemic import absorption, covar
from bankrisk.quant.systemic.returns import log_returns, returns_of_others
from bankrisk.store.directory.institutions import Institution
from bankrisk.store.inputs.observations import read_series
from bankrisk.store.results import fits
from bankrisk.store.results.estimate_writes import Estimates

# ΔCoVaR's two years before the month of a change, with room for the returns that start them.
_LOOK_BACK = timedelta(800)
_CAP_LIFE = timedelta(92)
# More would differ with the first day read, and make a new vintage of an unchanged day.
_DECIMALS = 10


def fit(request: FitRequest[Settings]) -> FitResult:
    connection, first = request.connection, request.changed.first
    members = members_with(connection, request.subject, "share_price")
    if len(members) < 2:
        raise NotEnoughDataError(
            "It needs the daily share prices of two banks. Import a file with the columns "
            "date,institution,share_price,market_cap_m."
        )
    has_caps = members_with(connection, request.subject, "market_cap")
    is_weighted = {member.id for member in has_caps} >= {member.id for member in members}
    diagnostics = {"system_weights": "market capitalisation" if is_weighted else "equal"}
    last = fits.last_completed(connection, CONTAGION.id, request.subject)
    if last is None or last["diagnostics"] != diagnostics:
        first = None
    since = first and first - _LOOK_BACK
    prices = members_series(connection, "share_price", members, since).dropna(how="all")
    if prices.empty:
        return FitResult(Window(first), [], diagnostics=diagnostics)

    dates = prices.index.to_numpy("datetime64[D]")
    returns = log_returns(dates, prices.to_numpy(float))
    caps = _latest_caps(connection, members, prices.index) if is_weighted else None
    first_row = int(np.searchsorted(dates, np.datetime64(first or date.min)))
    others = returns_of_others(dates, returns, caps)
    losses = covar.rolling_delta_covar(dates, returns, others, first_row=first_row).round(_DECIMALS)
    absorbed = absorption.absorption_ratio(returns, first_row=first_row)
    if first is None and np.isnan(losses).all() and np.isnan(absorbed.ratio).all():
        raise NotEnoughDataError("It needs more than a year of daily share prices of two banks.")
    flags = {"membership_changed": absorbed.membership_changed}
    estimates = [
        Estimates("absorption_ratio", dates, absorbed.ratio.round(_DECIMALS), flags=flags),
        *(
            Estimates("delta_covar", dates, losses[:, column], institution=bank)
            for column, bank in enumerate(prices.columns)
        ),
    ]
    return FitResult(Window(first), estimates, diagnostics=diagnostics)


def _latest_caps(connection: sa.Connection, members: list[Institution], days: pd.Index) -> Floats:
    """[days, banks]. A cap may be dated on a day without prices, or come once a quarter."""
    stored = members_series(connection, "market_cap", members, days[0].date() - _CAP_LIFE)
    latest = (
        own.dropna().reindex(days, method="ffill", tolerance=_CAP_LIFE) for _, own in stored.items()
    )
    return np.column_stack([own.to_numpy(float) for own in latest])


def members_series(
    connection: sa.Connection, series: str, members: list[Institution], first: date | None = None
) -> pd.DataFrame:
    """A column per member, empty from its exit on."""
    ids = [member.id for member in members]
    if series == "share_price":
        values = read_prices(connection, ids, first)
    else:
        values = read_series(connection, series, ids, first)
    exits = np.array([member.exited_on for member in members], "datetime64[D]")
    return values.mask(values.index.to_numpy("datetime64[D]")[:, None] >= exits)
