"""The premium decomposition of a group's banks and every non-bank."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.cds.catalogue import HAZARD
from bankrisk.fitting.engine.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    Window,
    has_outgrown,
)
from bankrisk.fitting.premium.catalogue import PremiumSettings
from bankrisk.fitting.premium.monthly_panel import ROW_FLAGS, doubts, monthly_panel, read_spreads
from bankrisk.quant.arrays import Bools
from bankrisk.quant.premium.components import Component, components
from bankrisk.quant.premium.design import MIN_FIRMS, MIN_FIRMS_OF_A_KIND, check_size
from bankrisk.quant.premium.forms import REGRESSORS
from bankrisk.quant.premium.periods import decompose, period_numbers
from bankrisk.quant.premium.results import USABLE, Decomposition
from bankrisk.store.directory import groups, institutions
from bankrisk.store.results import fits
from bankrisk.store.results.estimate_writes import Estimates

_ADVICE = (
    "Each firm needs five-year senior CDS quotes, and either EDFs or its market capitalisation "
    "and liabilities. For non-banks, import a Datastream workbook and Bloomberg fundamentals, or "
    "the plain CDS and equity layouts."
)
_STORED = TypeAdapter(Decomposition)
_FIGURES = ("value", "low", "high")


def fit(request: FitRequest[PremiumSettings]) -> FitResult:
    connection, breaks = request.connection, request.settings.breaks
    members = set(groups.get(connection, request.subject).members)
    firms = [f for f in institutions.listing(connection) if f.kind != "bank" or f.id in members]
    kinds = {firm.id: firm.kind for firm in firms}
    _check_count(list(kinds.values()), "")
    quoted = fits.with_estimates(connection, HAZARD.id)
    spreads, stored = read_spreads(request.cache, [firm for firm in firms if firm.id in quoted])
    _check_count([kinds[firm] for firm in spreads.columns], " with five-year spreads")
    panel = monthly_panel(connection, spreads, kinds, request.settings.currency)
    try:
        check_size(panel.rows)
    except NotEnoughDataError as missing:
        raise NotEnoughDataError(f"{missing} {_ADVICE}") from None

    # A month's row is dated at its last quote, so a new day replaces the month's earlier row.
    first = request.changed.first
    calibration, window = request.standing, Window(first and first.replace(day=1))
    extent = _extent(panel.rows, request.settings)
    doubted = doubts(stored, panel.rows)
    if calibration is None or not _still_describes(calibration, extent):
        plausible = panel.rows[~np.any(list(doubted.values()), axis=0)]
        found = asdict(decompose(plausible, breaks), dict_factory=_published)
        calibration = Calibration(found, panel.rows["date"].max().date(), {"extent": extent})
        window = WHOLE_HISTORY
    parts = components(
        panel.rows, _STORED.validate_python(_restored(calibration.parameters)), breaks
    )
    estimates = list(_estimates(panel.rows, parts, doubted))
    return FitResult(window, estimates, calibration=calibration, diagnostics=panel.sample)


def _published(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    """A loss rate that cannot be used has no figures, and no other leaves 0 to 100%."""
    found = dict(fields)
    if "verdict" not in found:
        return found
    if found["verdict"] not in USABLE:
        return found | dict.fromkeys((*_FIGURES, "decided_by"))
    if (row := found["decided_by"]) and not 0 < row["without"] <= 1:
        row["without"] = None
    return found | {"high": min(found["high"], 1.0)}


def _restored(stored: Any) -> Any:
    """With NaN for the figures that `_published` withheld."""
    if isinstance(stored, list):
        return [_restored(each) for each in stored]
    if not isinstance(stored, Mapping):
        return stored
    if "verdict" in stored and "low" in stored:
        figures = {name: np.nan if stored[name] is None else stored[name] for name in _FIGURES}
        return figures | {"verdict": stored["verdict"]}
    return {name: _restored(each) for name, each in stored.items()}


def _check_count(kinds: list[str], having: str) -> None:
    """Most installations hold no non-banks, and learn so before any history is read."""
    banks, others = kinds.count("bank"), kinds.count("nonbank")
    if min(banks, others) < MIN_FIRMS_OF_A_KIND or banks + others < MIN_FIRMS:
        raise NotEnoughDataError(
            f"Needs {MIN_FIRMS} firms{having}, at least {MIN_FIRMS_OF_A_KIND} of each kind. "
            f"Banks: {banks}; non-banks: {others}. {_ADVICE}"
        )


def _extent(rows: pd.DataFrame, settings: PremiumSettings) -> dict[str, Any]:
    """Who is in the panel, and how many values of each input every sub-period holds."""
    numbers = period_numbers(rows["month"], settings.breaks)
    counts = rows[["spread", "edf", *REGRESSORS]].groupby([numbers, rows["kind"]]).count().stack()
    return {
        "firms": dict(zip(rows["firm"], rows["kind"], strict=True)),
        "values": {" ".join(map(str, key)): int(count) for key, count in counts.items() if count},
    }


def _still_describes(calibration: Calibration, extent: dict[str, Any]) -> bool:
    before = calibration.diagnostics["extent"]
    return before["firms"] == extent["firms"] and not any(
        has_outgrown(before["values"].get(key, 0), count) for key, count in extent["values"].items()
    )


def _estimates(
    rows: pd.DataFrame, parts: dict[str, Component], doubted: dict[str, Bools]
) -> Iterator[Estimates]:
    dates = np.asarray(rows["date"], "datetime64[D]")
    inherited = doubted | {flag: rows[flag].to_numpy(bool) for flag in ROW_FLAGS}
    for firm, own in rows.groupby("firm").indices.items():
        for measure, part in parts.items():
            masks = inherited | {
                "whole_sample": part.whole_sample,
                "imprecise_lgd": part.imprecise,
                "linear_lgd": part.borrowed,
                "loss_above_spread": part.above_spread,
            }
            flags = {flag: mask[own] for flag, mask in masks.items() if mask is not None}
            yield Estimates(measure, dates[own], part.values[own], flags=flags, institution=firm)
