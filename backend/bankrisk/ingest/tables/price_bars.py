"""Open, high, low and close, known by their values under headers in any language."""

import numpy as np

from bankrisk.ingest.tables.table import Table

_MOST_COLUMNS = 8
_ROWS_THAT_PROVE = 10
# The places of the open, high, low and close among four columns, in the two usual orders.
_ORDERS = ((1, 2, 3, 0), (0, 1, 2, 3))


def closing_column(table: Table, positions: list[int]) -> int | None:
    """Where the close is, if these columns are one instrument's bars and not several firms."""
    if not 4 <= len(positions) <= _MOST_COLUMNS:
        return None
    bars = np.column_stack([table.sample(position) for position in positions[:4]])
    bars = bars[(bars > 0).all(axis=1)]
    shows_change = any(table.body[n].head(5).str.endswith("%").any() for n in positions[4:])
    for order in _ORDERS if len(bars) else ():
        opening, high, low, close = bars[:, order].T
        inside = (low <= np.minimum(opening, close)) & (np.maximum(opening, close) <= high)
        # Four firms may keep their order for months, but two of them will not swap places daily.
        swaps = np.mean(np.diff(np.sign(close - opening)) != 0) if len(bars) > 1 else 0
        is_proved = len(bars) >= _ROWS_THAT_PROVE and (swaps > 0.2 or np.mean(high == low) > 0.5)
        if inside.mean() >= 0.9 and np.median(high / low) < 1.2 and (shows_change or is_proved):
            return positions[order[3]]
    return None
