"""Choosing the quotes that make each day's curve, which is never a blend of sources."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bankrisk.quant.arrays import Bools, Ints


def in_fullest_curves(quotes: pa.Table) -> Bools:
    """Per day and tier, the one source, currency and restructuring clause with the most tenors.

    XR and XR14 are one clause. A quote that states none joins its source's fullest. The later
    import wins a tie, between curves and between two quotes of a tenor.
    """
    if all(len(quotes[name].unique()) <= 1 for name in ("source", "currency", "doc_clause")):
        return np.ones(len(quotes), dtype=bool)
    date, tier, source, currency, tenor, full_clause = (
        _ranks(quotes[name])
        for name in ("date", "tier", "source", "currency", "tenor_months", "doc_clause")
    )
    imports = quotes["import_id"].to_numpy()

    def fullest(within: Ints, curve: Ints, competes: Bools) -> Ints:
        """For each quote, a quote of the fullest curve among those that compete with its own."""
        tenors = np.bincount(curve[np.unique(_joint(curve, tenor), return_index=True)[1]])
        latest = np.zeros(len(tenors), np.int64)
        np.maximum.at(latest, curve, imports)
        return _best(within, (competes, tenors[curve], latest[curve], -source, curve))

    day = _joint(date, tier)
    feed = _joint(day, source, currency)
    clause = _ranks(pc.utf8_slice_codeunits(quotes["doc_clause"], 0, 2))
    stated = pc.not_equal(quotes["doc_clause"], "").to_numpy()
    clause = np.where(stated, clause, clause[fullest(feed, _joint(feed, clause), stated)])
    curve = _joint(feed, clause)
    chosen = curve == curve[fullest(day, curve, np.ones_like(stated))]
    standing = _best(_joint(curve, tenor), (imports, full_clause))
    return np.asarray(chosen & (standing == np.arange(len(quotes))))


def _ranks(column: pa.ChunkedArray) -> Ints:
    return np.asarray(pc.rank(column, tiebreaker="dense"), np.int64) - 1


def _joint(*keys: Ints) -> Ints:
    """Numbers from 0 for the combinations that occur, in their order."""
    combined = np.ravel_multi_index(keys, [int(key.max()) + 1 for key in keys])
    return np.unique(combined, return_inverse=True)[1]


def _best(group: Ints, merits: tuple[np.ndarray, ...]) -> Ints:
    """For each row, the row of its group with the highest merits. The first counts most."""
    order = np.lexsort((*reversed(merits), group))
    last_of_each = np.cumsum(np.bincount(group)) - 1
    return order[last_of_each][group]
