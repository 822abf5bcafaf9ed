"""Share prices from which returns may be taken: neither a split nor a change of source is one."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import compress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from bankrisk.quant.arrays import Bools, Floats
from bankrisk.quant.systemic.panel import latest_row
from bankrisk.store.inputs.observations import by_date, read_rows
from bankrisk.store.postgres.bulk import as_frame

SERIES = ("share_price", "split", "market_cap")
# A three-for-two split, on a day when the share rose by a tenth.
_SMALLEST_JUMP = np.log(1.35)
_SAME_BASIS = np.log(1.15)
_NEAR, _LATELY = timedelta(7), timedelta(21)


def read_prices(
    connection: sa.Connection,
    institutions: Sequence[str],
    first: date | None = None,
    last: date | None = None,
) -> pd.DataFrame:
    """A column per institution, indexed by date. Each keeps the basis of its first price, so a
    later split changes no earlier value. Where sources overlap, the later import wins."""
    # How two sources join depends on the weeks before.
    since = first and first - _LATELY - _NEAR
    prices, splits = (read_rows(connection, name, institutions, since, last) for name in SERIES[:2])
    wide = by_date(prices, institutions)
    doubtful = {*compress(institutions, _has_jumps(wide.to_numpy())), *_of_several_sources(prices)}
    if doubtful := doubtful.union(splits["institution"].to_pylist()):
        caps = read_rows(connection, "market_cap", sorted(doubtful), since, last)
        theirs = prices.filter(pc.is_in(prices["institution"], pa.array(doubtful)))
        others = [as_frame(splits), as_frame(caps)]
        for firm, own in as_frame(theirs).groupby("institution"):
            wide[firm] = _one_basis(own, *(rows[rows["institution"] == firm] for rows in others))
    return wide.loc[first and pd.Timestamp(first) :]


def _has_jumps(prices: Floats) -> Bools:
    carried = np.take_along_axis(prices, latest_row(np.isfinite(prices)).clip(0), axis=0)
    return np.asarray((np.abs(np.diff(np.log(carried), axis=0)) > _SMALLEST_JUMP).any(axis=0))


def _of_several_sources(prices: pa.Table) -> list[str]:
    if len(prices["source"].unique()) < 2:
        return []
    counts = prices.group_by("institution").aggregate([("source", "count_distinct")]).to_pylist()
    return [each["institution"] for each in counts if each["source_count_distinct"] > 1]


def _one_basis(prices: pd.DataFrame, splits: pd.DataFrame, caps: pd.DataFrame) -> pd.Series:
    """Each day's return is taken within the source that gives that day's price."""
    by_source = {
        source: _without_splits(_values(own), _values(splits), _values(caps))
        for source, own in prices.groupby("source")
    }
    standing = prices.drop_duplicates("date", keep="last").set_index("date").sort_index()
    source, quoted = standing["source"], standing["value"].to_numpy()
    chosen, basis = np.empty(len(source)), np.ones(len(source))
    for name, series in by_source.items():
        chosen[source == name] = series[source.index[source == name]]
    for row in np.flatnonzero(source.to_numpy()[1:] != source.to_numpy()[:-1]) + 1:
        day_before, day = source.index[row - 1 : row + 1]
        former, own = (by_source[name] for name in source.iloc[row - 1 : row + 1])
        own = own.loc[day_before - _LATELY : day_before]
        if len(own) and own.index[-1] >= day_before - _NEAR:
            # From its own last day, since its return covers the days that another has filled.
            last = source.index.get_loc(own.index[-1])
            linked = basis[last] * chosen[last] / own.iloc[-1]
            unchanged = basis[row - 1] * chosen[row - 1] / chosen[row]
            is_small = abs(np.log(linked / unchanged)) <= _SAME_BASIS
            basis[row:] = unchanged if is_small and _only_interrupts(own, former, day) else linked
        elif day in former.index:
            basis[row:] *= former[day] / chosen[row]
        else:
            # As quoted, since the adjusted prices depend on how far back they were read.
            move = quoted[row] / quoted[row - 1]
            is_return = abs(np.log(move)) <= _SAME_BASIS
            basis[row:] *= chosen[row - 1] / chosen[row] * (move if is_return else 1)
    return pd.Series(chosen * basis, source.index)


def _only_interrupts(own: pd.Series, former: pd.Series, day: pd.Timestamp) -> bool:
    """Such as a weekly series dated on Sundays. With no day in common their bases drift apart."""
    theirs = former.loc[own.index[0] : day].index
    return 2 <= len(own) < len(theirs) / 2 and own.index.intersection(theirs).empty


def _values(rows: pd.DataFrame) -> pd.Series:
    return rows.drop_duplicates("date", keep="last").set_index("date")["value"].sort_index()


def _without_splits(prices: pd.Series, stated: pd.Series, caps: pd.Series) -> pd.Series:
    """A split is taken out only where it shows, since a source may have adjusted for it already."""
    returns = np.diff(np.log(prices.to_numpy(float)), prepend=np.nan)
    splits = np.ones(len(prices) + 1)
    np.multiply.at(splits, prices.index.searchsorted(stated.index), stated.to_numpy(float))
    implied = _implied_splits(returns, caps.reindex(prices.index).to_numpy(float))
    splits = np.where(splits[:-1] == 1, implied, splits[:-1])
    shows = np.abs(returns + np.log(splits)) < np.abs(returns)
    return prices * np.cumprod(np.where(shows, splits, 1))


def _implied_splits(returns: Floats, caps: Floats) -> Floats:
    """Where the number of shares was multiplied, or divided, by a whole number or a half."""
    moves = np.diff(np.log(caps), prepend=np.nan)
    times = np.exp(np.abs(moves - returns))
    whole = np.round(2 * times) / 2
    # A capitalisation that is merely repeated says nothing of the number of shares.
    is_split = (
        (np.abs(returns) > _SMALLEST_JUMP) & (np.abs(times / whole - 1) < 0.01) & (moves != 0)
    )
    return np.where(is_split, whole ** np.sign(moves - returns), 1)
