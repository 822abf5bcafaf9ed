"""Hazard curves: each day's CDS quotes through the ISDA bootstrap."""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.cds.catalogue import LOOK_BACK_QUOTES, STALE_AFTER_QUOTES, HazardSettings
from bankrisk.fitting.cds.quote_quality import with_quality_flags
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, FitRequest, FitResult, Window
from bankrisk.fitting.inputs.discounting import discounting
from bankrisk.quant import cds
from bankrisk.quant.arrays import Bools, Dates, Floats, Ints
from bankrisk.quant.cds.recoveries import REGIONAL, standard_recovery
from bankrisk.quant.medians import median_of_known
from bankrisk.store.directory import countries
from bankrisk.store.inputs import cds_quotes
from bankrisk.store.results.estimate_writes import DayNote, Estimates
from bankrisk.tiers import TIERS

HORIZONS = np.array([1.0, 2.0, 3.0, 5.0, 7.0, 10.0])


@dataclass(frozen=True)
class _History:
    """One tier's quotes as [days, tenors], with the recovery and currency of each day."""

    tier: str
    dates: Dates
    tenor_months: Ints
    spreads: Floats
    coupons: Floats
    upfronts: Floats
    recoveries: Floats
    currencies: np.ndarray
    flags: dict[str, Bools]


def fit(request: FitRequest[HazardSettings]) -> FitResult:
    # Flags look back over earlier quotes, so a change reaches a few quotes forward too.
    connection, subject, changed = request.connection, request.subject, request.changed
    window = Window(
        changed.first, cds_quotes.step_dates(connection, subject, changed.last, LOOK_BACK_QUOTES)
    )
    lead_in = cds_quotes.step_dates(connection, subject, changed.first, -LOOK_BACK_QUOTES)
    quotes = cds_quotes.read_columns(connection, subject, lead_in, window.last)
    if not len(quotes) and changed == WHOLE_HISTORY:
        raise NotEnoughDataError(
            "No CDS quotes are stored. Import a Datastream workbook, Markit composites or a file "
            "with the columns date,institution,tenor,spread_bp."
        )
    # On arrays, since a daily update is a few rows, and pandas' overhead would be most of it.
    is_used = quotes["used"].to_numpy()
    used = {name: quotes[name].to_numpy()[is_used] for name in quotes.column_names}
    estimates, notes = [], []
    assumed = {tier: _assumed_recovery(request, tier) for tier in TIERS}
    for tier in sorted(set(used["tier"])):
        of_tier = used["tier"] == tier
        history = _history(tier, {n: column[of_tier] for n, column in used.items()}, assumed[tier])
        for currency in np.unique(history.currencies):
            blocks, failures = _fit_currency(request, history, currency)
            estimates += blocks
            notes += failures
    diagnostics = {
        "quotes": int(is_used.sum()),
        "quotes_of_other_sources": int((~is_used).sum()),
        "sources": sorted(set(used["source"])),
        "import_ids": np.unique(used["import_id"]),
        "assumed_recoveries": assumed,
    }
    return FitResult(window, with_quality_flags(estimates), notes, diagnostics=diagnostics)


def _assumed_recovery(request: FitRequest[HazardSettings], tier: str) -> float:
    if (chosen := request.settings.chosen_recovery(tier)) is not None:
        return chosen
    homes = request.once("homes", lambda: countries.residents(request.connection, list(REGIONAL)))
    return standard_recovery(homes.get(request.subject), subordinated=tier == "subordinated")


def _history(tier: str, quotes: dict[str, np.ndarray], assumed: float) -> _History:
    dates, first_quotes, rows = np.unique(quotes["date"], return_index=True, return_inverse=True)
    tenor_months, columns = np.unique(quotes["tenor_months"], return_inverse=True)
    grids = np.full((4, len(dates), len(tenor_months)), np.nan)
    for grid, name in zip(grids, ("spread", "coupon", "upfront", "recovery"), strict=True):
        grid[rows, columns] = quotes[name]
    spreads, coupons, upfronts, stated_recoveries = grids

    stated_recoveries[np.isnan(stated_recoveries).all(axis=1)] = assumed
    sources, currencies = (quotes[n][first_quotes] for n in ("source", "currency"))
    feeds, prices = sources + currencies, np.nan_to_num(grids[:3], nan=np.inf)
    moved = np.append(True, (prices[:, 1:] != prices[:, :-1]).any(axis=(0, 2)))
    day = np.arange(len(dates))
    last_move = np.maximum.accumulate(np.where(moved, day, 0))
    return _History(
        tier=tier,
        dates=dates,
        tenor_months=tenor_months,
        spreads=spreads,
        coupons=coupons,
        upfronts=upfronts,
        recoveries=median_of_known(stated_recoveries),
        currencies=currencies.astype(str),
        flags={
            "stale_quote": day - last_move + 1 >= STALE_AFTER_QUOTES,
            "source_changed": np.append(False, feeds[1:] != feeds[:-1]),
        },
    )


def _fit_currency(
    request: FitRequest[HazardSettings], history: _History, currency: str
) -> tuple[list[Estimates], list[DayNote]]:
    days = history.currencies == currency
    dates, recoveries = history.dates[days], history.recoveries[days]
    spreads, coupons, upfronts = (
        history.spreads[days],
        history.coupons[days],
        history.upfronts[days],
    )
    discount = request.once(
        ("discounting", currency, dates.tobytes()),
        lambda: discounting(request.connection, currency, dates, request.settings.assumed_rate),
    )
    contracts = cds.Contracts.standard(dates, history.tenor_months, cds.calendar_of(currency))

    is_par = np.isnan(coupons)
    quoted = np.isfinite(spreads) | np.isfinite(upfronts)
    if not is_par.all():
        converted = cds.quoted_spread_to_upfront(
            contracts, spreads, coupons, recoveries, discount.curves
        )
        upfronts = np.where(np.isnan(upfronts), converted, upfronts)
    quotes = cds.Quotes(
        np.where(is_par, spreads, coupons), np.where(is_par, 0, upfronts), recoveries
    )
    curves = cds.bootstrap(contracts, quotes, discount.curves)
    if not is_par.all():
        implied = cds.price(contracts, curves, recoveries, discount.curves).par_spread
        spreads = np.where(~is_par & curves.fitted, implied, spreads)

    tenors = history.tenor_months / 12
    too_low = curves.status == cds.QuoteStatus.NEEDS_NEGATIVE_HAZARD
    left_out = quoted & ~curves.fitted
    quote_flags = {name: mask[days] for name, mask in history.flags.items()}
    curve_flags = quote_flags | discount.flags | {"repaired_curve": left_out.any(axis=1)}
    quote_flags |= {"needs_negative_hazard": too_low, "unreachable_quote": left_out & ~too_low}
    shortest = np.where(curves.fitted, tenors, np.inf).min(axis=1, keepdims=True)
    longest = np.where(curves.fitted, tenors, 0).max(axis=1, keepdims=True)
    horizon_flags = curve_flags | {"extrapolated": (shortest > HORIZONS) | (longest < HORIZONS)}

    estimates = [
        Estimates("cds_spread", dates, spreads, tenors, quote_flags, history.tier),
        Estimates("cds_hazard", dates, curves.hazards, tenors, curve_flags, history.tier),
    ] + [
        Estimates(measure, dates, values, HORIZONS, horizon_flags, history.tier)
        for measure, values in (
            ("cds_pd", curves.default_probabilities(HORIZONS)),
            ("default_rate", curves.default_rates(HORIZONS)),
            ("forward_default_rate", curves.forward_default_rates(HORIZONS)),
        )
    ]
    reason = "No hazard rate reprices any of the day's quotes. Check their unit and the recovery."
    unfitted = dates[~curves.fitted.any(axis=1)]
    return estimates, [DayNote(day.item(), reason, tier=history.tier) for day in unfitted]
