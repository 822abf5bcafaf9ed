"""Arrays of estimates as rows of the `estimates` table: one row per curve."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bankrisk.quant.arrays import Bools, Dates, Floats, Ints
from bankrisk.quant.rounding import tidy

HORIZON_DECIMALS = 6
# Arrow costs more per call than per point of a daily update, and a full fit must stay in memory.
_BLOCKS_AT_ONCE = 200
_OPEN, _CLOSE, _COMMA, _NOTHING = map(pa.scalar, ("{", "}", ",", ""))
_NO_TEXT = pa.scalar(None, pa.string())
_TEXTS = ("measure", "subject", "tier", "peer_group", "horizons", "points", "flags")
_NO_ROWS = pa.schema({**dict.fromkeys(_TEXTS, pa.string()), "date": pa.date32()}).empty_table()


@dataclass(frozen=True)
class Estimates:
    """One measure over many days: `values` is [days], or [days, horizons]. NaN is not stored.

    `horizons` (years) is [horizons] or [days, horizons]. A flag's mask is [days], marking whole
    days, or has the shape of `values`. A group's model names a member in `institution`.
    """

    measure: str
    dates: Dates
    values: Floats
    horizons: Floats | None = None
    flags: Mapping[str, Bools] = field(default_factory=dict)
    tier: str = ""
    institution: str | None = None


@dataclass(frozen=True)
class _Points:
    """A block's stored points, day after day. `counts` says how many each of `dates` has."""

    owner: str
    block: Estimates
    dates: Dates
    counts: Ints
    values: Floats
    horizons: Floats | None
    flag_bits: Ints


def curve_rows(
    blocks: Sequence[tuple[str, Estimates]], wanted: Callable[[Dates], Bools], *, of_groups: bool
) -> pa.Table:
    """The `wanted` days of each block, which comes with the subject of its fit."""
    tables = []
    for start in range(0, len(blocks), _BLOCKS_AT_ONCE):
        some = blocks[start : start + _BLOCKS_AT_ONCE]
        flags = sorted({name for _, block in some for name in block.flags})
        points = [_points(owner, block, flags, wanted) for owner, block in some]
        for has_horizons in (False, True):
            alike = [p for p in points if len(p.dates) and (p.horizons is not None) == has_horizons]
            if alike:
                tables.append(_rows(alike, flags, of_groups))
    return pa.concat_tables(tables) if tables else _NO_ROWS


def _points(
    owner: str, block: Estimates, flags: list[str], wanted: Callable[[Dates], Bools]
) -> _Points:
    dates = np.asarray(block.dates, "datetime64[D]")
    values = _as_grid(np.asarray(block.values, dtype=float))
    kept = np.isfinite(values) & wanted(dates)[:, None]
    counts = kept.sum(axis=1)
    bits = np.zeros(values.shape, dtype=np.int64)
    for name, mask in block.flags.items():
        if np.count_nonzero(mask):
            bits |= _as_grid(np.asarray(mask, dtype=np.int64)) << flags.index(name)
    years = None if block.horizons is None else np.broadcast_to(block.horizons, values.shape)[kept]
    days = counts > 0
    return _Points(owner, block, dates[days], counts[days], values[kept], years, bits[kept])


def _rows(parts: list[_Points], flags: list[str], of_groups: bool) -> pa.Table:
    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(part, name) for part in parts])

    ends = np.append(0, np.cumsum(joined("counts")))
    offsets = pa.array(ends, pa.int32())
    horizons = pa.nulls(len(ends) - 1, pa.string())
    if parts[0].horizons is not None:
        horizons = _array_literals(pa.array(joined("horizons").round(HORIZON_DECIMALS)), offsets)

    bits = joined("flag_bits")
    combinations, which = np.unique(bits, return_inverse=True)
    labels = [
        '"' + ";".join(name for bit, name in enumerate(flags) if combination >> bit & 1) + '"'
        for combination in combinations.tolist()
    ]
    flag_texts = _array_literals(pa.array(labels, pa.string()).take(which), offsets)
    any_flag = pa.array(np.maximum.reduceat(bits, ends[:-1]) > 0)

    part_of_row = pa.array(np.repeat(np.arange(len(parts)), [len(part.dates) for part in parts]))
    keys = {
        "measure": [part.block.measure for part in parts],
        "subject": [part.block.institution or part.owner for part in parts],
        "tier": [part.block.tier for part in parts],
        "peer_group": [part.owner if of_groups else "" for part in parts],
    }
    return pa.table(
        {name: pa.array(texts, pa.string()).take(part_of_row) for name, texts in keys.items()}
        | {
            "horizons": horizons,
            "points": _array_literals(pa.array(tidy(joined("values"))), offsets),
            "flags": pc.if_else(any_flag, flag_texts, _NO_TEXT),
            "date": pa.array(joined("dates")),
        }
    )


def _as_grid(values: np.ndarray) -> np.ndarray:
    return values[:, None] if values.ndim == 1 else values


def _array_literals(items: pa.Array, offsets: pa.Array) -> pa.Array:
    """Postgres array text, such as {1,2}, for each run of items between offsets."""
    joined = pc.binary_join(pa.ListArray.from_arrays(offsets, items.cast(pa.string())), _COMMA)
    return pc.binary_join_element_wise(_OPEN, joined, _CLOSE, _NOTHING)
