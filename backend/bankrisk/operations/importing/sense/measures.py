"""The number by which each input table is judged, and the levels that it usually has."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

_MOST_SERIES = 400
_ANY = (0.0, np.inf)
_AMOUNT = "Pass --money if the file is not in millions."


@dataclass(frozen=True)
class Measure:
    """Its `keys` name one series. Values more than `reach` days apart say little of each other."""

    title: str
    table: str
    column: str
    keys: tuple[str, ...]
    usual: tuple[float, float] = _ANY
    shown: tuple[float, str] = (1, "")
    reach: int = 30
    series: str | None = None
    is_daily: bool = True
    advice: str = ""
    # A whole file above this is misread, whatever its options say.
    absurd: float = np.inf

    def show(self, value: float) -> str:
        scaled = value * self.shown[0]
        return (f"{scaled:,.0f}" if abs(scaled) >= 1000 else f"{scaled:.4g}") + self.shown[1]

    def is_usual(self, values: Any) -> Any:
        return (self.usual[0] <= np.abs(values)) & (np.abs(values) <= self.usual[1])


def _observed(series: str, title: str, usual: tuple[float, float] = _ANY, **more: Any) -> Measure:
    keys = ("institution", "series")
    return Measure(title, "observations", "value", keys, usual, series=series, **more)


def _amount(series: str, title: str, usual: tuple[float, float]) -> Measure:
    is_daily = series == "market_cap"
    shown = (1, " million")
    return _observed(
        series, title, usual, shown=shown, reach=400, is_daily=is_daily, advice=_AMOUNT
    )


MEASURES = (
    Measure(
        *("spreads", "cds_quotes", "spread", ("institution", "tenor_months", "tier")),
        usual=(3e-4, 0.5),
        shown=(1e4, " bp"),
        absurd=2.0,
        advice="Check the unit, and that the column holds CDS spreads.",
    ),
    Measure(
        *("rates", "rates", "rate", ("currency", "tenor_years")),
        usual=(0.0, 0.3),
        shown=(100, "%"),
        advice="Check the unit, and that the column holds interest rates.",
    ),
    Measure("share prices", "option_quotes", "spot", ("institution",)),
    Measure("bond prices", "bond_trades", "price", ("bond",), (2, 250), advice="They are per 100."),
    _observed("share_price", "share prices"),
    _amount("market_cap", "market caps", (2, 5e6)),
    _amount("assets", "assets", (20, 7e6)),
    _amount("liabilities", "liabilities", (20, 7e6)),
    _amount("book_equity", "book equity", (2, 1e6)),
    _observed("edf", "EDFs", (1e-5, 0.5), shown=(100, "%"), reach=100, is_daily=False),
    _observed("market_index", "index levels"),
    _observed("vix", "VIX levels", (5, 100)),
)


def measured(table: str, frame: pd.DataFrame) -> Iterator[tuple[Measure, pd.DataFrame]]:
    """Each measure that the frame has, with its keys, dates and `value`."""
    present = set(frame["series"].unique()) if "series" in frame else set()
    for measure in MEASURES:
        if measure.table == table and (not measure.series or measure.series in present):
            columns = {name: frame[name].array for name in (*measure.keys, "date")}
            values = frame[measure.column].to_numpy(float)
            kept = ~np.isnan(values)
            if len(present) > 1:
                kept &= (frame["series"] == measure.series).to_numpy(bool)
            if kept.any():
                rows = pd.DataFrame(columns | {"value": values}, copy=False)
                yield measure, rows if kept.all() else rows[kept]


def points(measure: Measure, rows: pd.DataFrame) -> pd.DataFrame:
    """The first, last and middle row of some hundreds of series, each numbered in `line`."""
    lines = np.zeros(len(rows), int)
    for key in measure.keys:
        codes, distinct = pd.factorize(rows[key].array)
        lines = pd.factorize(lines * len(distinct) + codes)[0]
    chosen = np.flatnonzero(lines % (lines.max() // _MOST_SERIES + 1) == 0)
    chosen = chosen[np.lexsort((rows["date"].to_numpy()[chosen], lines[chosen]))]
    _, firsts, counts = np.unique(lines[chosen], return_index=True, return_counts=True)
    taken = chosen[np.unique([firsts, firsts + counts // 2, firsts + counts - 1])]
    columns = {name: column.array.take(taken) for name, column in rows.items()}
    return pd.DataFrame(columns | {"line": lines[taken]}, copy=False)


def whose(row: Mapping[Any, Any]) -> str:
    """Such as "JPM 5Y"."""
    years = row.get("tenor_years") or row.get("tenor_months", 0) / 12
    tenor = f" {years:g}Y" if years >= 1 else f" {years * 12:.3g}M" if years else ""
    return f"{row.get('institution') or row.get('bond') or row.get('currency') or 'market'}{tenor}"


def factors(rows: pd.DataFrame) -> pd.Series:
    """How many times the larger of `value` and `stored` is the other; NaN across a zero."""
    values, stored = (rows[name].to_numpy(float) for name in ("value", "stored"))
    ratios = values / np.where(values * stored > 0, stored, np.nan)
    return pd.Series(np.maximum(ratios, 1 / ratios), rows.index)
