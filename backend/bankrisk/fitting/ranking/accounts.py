"""A group's ratios from accounts, gathered when accounts change rather than for each request."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.account_ratios import RATIOS
from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, FitRequest, FitResult
from bankrisk.fitting.engine.specs import Settings
from bankrisk.fitting.inputs.estimate_grids import Panel
from bankrisk.fitting.ranking.catalogue import ACCOUNTS
from bankrisk.quant.arrays import Dates
from bankrisk.store.directory import groups
from bankrisk.store.directory.institutions import Institution
from bankrisk.store.inputs.accounts import read_ratios
from bankrisk.store.jobs import pending
from bankrisk.store.results.fit_caches import GroupCache
from bankrisk.store.results.remembered import remembered

_ENTRY = "ratios from accounts"


def fit(request: FitRequest[Settings]) -> FitResult:
    """It stores no estimates: the ratios are inputs. Diagnostics count the banks with each."""
    members = groups.get(request.connection, request.subject).members
    arrays = _read(request.connection, members)
    request.cache.save(_ENTRY, arrays)
    if not len(arrays["dates"]):
        raise NotEnoughDataError(
            "No accounts are stored. Import call reports or balance sheets, or run "
            "`bankrisk fetch fdic`."
        )
    banks = {r: int(np.isfinite(arrays[r]).any(axis=0).sum()) for r in RATIOS if r in arrays}
    diagnostics = {"banks": banks, "data_through": arrays["dates"][-1].item()}
    return FitResult(WHOLE_HISTORY, [], diagnostics=diagnostics)


def ratio_panels(
    cache: GroupCache,
    members: Sequence[Institution],
    first: date | None = None,
    last: date | None = None,
) -> dict[str, Panel]:
    """By ratio, dated at each period's end. It may start before `first`."""
    arrays = _gathered(cache, [member.id for member in members], first, last)
    count = np.searchsorted(arrays["dates"], np.datetime64(last or date.max), side="right")
    dates, banks = arrays["dates"][:count], arrays["banks"].tolist()
    unflagged = np.broadcast_to(np.int64(-1), (len(dates), len(banks)))
    return {r: Panel(dates, banks, arrays[r][:count], [], unflagged) for r in RATIOS if r in arrays}


def period_ends(cache: GroupCache) -> Dates:
    return _gathered(cache, groups.get(cache.connection, cache.group).members)["dates"]


def _gathered(
    cache: GroupCache, ids: list[str], first: date | None = None, last: date | None = None
) -> dict[str, np.ndarray]:
    # The mark goes in the transaction that saves the entry, so with no mark the entry is current.
    is_owed = cache.group in pending.subjects(cache.connection, ACCOUNTS.id)
    arrays = None if is_owed else _saved(cache)
    if arrays is not None and set(arrays["banks"].tolist()) <= set(ids):
        return arrays
    if cache.saves and cache.loads and not is_owed:
        # Lost, as by a restore. Only that fit may save it, or an older reading could overwrite.
        pending.add(cache.connection, [pending.Owed(ACCOUNTS.id, cache.group)])
    return _read(cache.connection, ids, first, last)


def _saved(cache: GroupCache) -> dict[str, np.ndarray] | None:
    """Requests share it, since it takes megabytes. A fit must see its own transaction's."""
    if cache.saves or not cache.loads:
        return cache.load(_ENTRY)
    return remembered(cache.connection, (_ENTRY, cache.group), lambda: cache.load(_ENTRY))


def _read(
    connection: sa.Connection, ids: list[str], first: date | None = None, last: date | None = None
) -> dict[str, np.ndarray]:
    rows = read_ratios(connection, ids, first, last)
    dates, at = np.unique(rows["date"].to_numpy("datetime64[D]"), return_inverse=True)
    whose, banks = pd.factorize(rows["institution"], sort=True)
    arrays = {"dates": dates, "banks": np.array(banks, str)}
    for ratio, own in rows.groupby("ratio").indices.items():
        arrays[ratio] = np.full((len(dates), len(banks)), np.nan)
        arrays[ratio][at[own], whose[own]] = rows["value"].to_numpy()[own]
    return arrays
