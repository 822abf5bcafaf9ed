"""What the option models share: each day's cleaned chain, and days of results as estimates."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, FitRequest, FitResult, Window
from bankrisk.fitting.inputs.discounting import discounting
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.discount import DiscountCurves
from bankrisk.quant.options import DROP_REASONS, CleanChain, Discount, RawChain, clean_chain
from bankrisk.quant.options.repricing import Repricing
from bankrisk.store.inputs import option_quotes
from bankrisk.store.results import estimate_reads, fits
from bankrisk.store.results.estimate_reads import Selection
from bankrisk.store.results.estimate_writes import DayNote, Estimates

_QUOTE_COLUMNS = ("days", "strike", "is_call", "bid", "ask", "open_interest", "standard")
_PRICE_DECIMALS = 5


@dataclass(frozen=True)
class ChainDay:
    """`flags` are those of the day's discount curve. `origin` says whose quotes these are."""

    date: date
    chain: CleanChain
    flags: tuple[str, ...]
    origin: Mapping[str, Any]

    def details(self) -> dict[str, Any]:
        dropped = [
            {"reason": reason, "description": words, "quotes": self.chain.dropped[reason]}
            for reason, words in DROP_REASONS.items()
            if self.chain.dropped.get(reason)
        ]
        return {**self.origin, "cleaning": {"kept": self.chain.kept, "dropped": dropped}}


@dataclass(frozen=True)
class DayResult:
    """A day's note, with its values by measure and the flags on each. None is not stored."""

    note: DayNote
    values: Mapping[str, float | None] = field(default_factory=dict)
    flags: Mapping[str, Sequence[str]] = field(default_factory=dict)


def last_quoted(request: FitRequest[Any]) -> date:
    last = option_quotes.last_date(request.connection, request.subject)
    if last is None:
        raise NotEnoughDataError(
            "No option quotes are stored. Import a Yahoo chain or a file with the columns "
            "date,institution,expiry,strike,right,bid,ask."
        )
    return last


def used_snapshots(request: FitRequest[Any], window: Window) -> pd.DataFrame:
    found = option_quotes.snapshots(request.connection, request.subject, window.first, window.last)
    return found[found["used"]]


def chain_days(
    request: FitRequest[Any], window: Window, days: tuple[int, int]
) -> Iterator[ChainDay]:
    """The window's chains in date order, cleaned down to the expiries within `days`."""
    wanted = used_snapshots(request, window)
    curves = day_curves(request, wanted["date"].to_numpy("datetime64[D]"), wanted["currency"])
    for batch, quotes in option_quotes.chains(request.connection, request.subject, wanted, days):
        columns = {name: quotes[name].to_numpy() for name in _QUOTE_COLUMNS}
        starts, ends = (quotes["date"].searchsorted(batch["date"], s) for s in ("left", "right"))
        for snapshot, start, end in zip(batch.itertuples(), starts, ends, strict=True):
            raw = RawChain(
                **{name: column[start:end] for name, column in columns.items()},
                spot=snapshot.spot,
                dividend_yield=snapshot.dividend_yield if snapshot.dividend_yield > 0 else 0.0,
                american=snapshot.american,
            )
            discount, flags = curves[snapshot.date.date()]
            chain = clean_chain(raw, discount, days)
            if unread := snapshot.quotes - len(raw.days):
                chain = replace(chain, dropped={**chain.dropped, "other_expiry": unread})
            origin = {
                "source": snapshot.source,
                "fetched_at": snapshot.snapshot or None,
                "import_id": snapshot.import_id,
                "currency": snapshot.currency,
                "spot": raw.spot,
            }
            yield ChainDay(snapshot.date.date(), chain, flags, origin)


def day_curves(
    request: FitRequest[Any], dates: Dates, currencies: Iterable[str]
) -> dict[date, tuple[Discount, tuple[str, ...]]]:
    """Each date's discount curve in its own currency, and that curve's flags."""
    of_date, curves = np.array(list(currencies)), {}
    for currency in np.unique(of_date).tolist():
        days = dates[of_date == currency]
        found = discounting(request.connection, currency, days, request.settings.assumed_rate)
        for row, day in enumerate(days.tolist()):
            discount: Discount = partial(_factors, found.curves.take(np.array([row])))
            curves[day] = discount, tuple(name for name, on in found.flags.items() if on[row])
    return curves


def repricing_details(quotes: Repricing) -> dict[str, Any]:
    columns = vars(quotes) | {"model": quotes.model.round(_PRICE_DECIMALS)}
    return {"quotes": columns, "share_inside_spread": quotes.share_inside_spread}


def fit_result(window: Window, days: Sequence[DayResult]) -> FitResult:
    """If the whole history has no estimate, the fit takes its last day's reason as its own."""
    fitted = [day for day in days if day.values]
    if window == WHOLE_HISTORY and days and not fitted:
        raise NotEnoughDataError(f"No estimate for {days[-1].note.date}. {days[-1].note.reason}")
    dates = np.array([day.note.date for day in fitted], "datetime64[D]")
    estimates = [
        Estimates(
            measure,
            dates,
            np.array([day.values.get(measure) for day in fitted], float),
            flags=flag_masks([day.flags.get(measure, ()) for day in fitted]),
        )
        for measure in sorted({measure for day in fitted for measure in day.values})
    ]
    diagnostics = {"days": len(days), "days_without_estimate": len(days) - len(fitted)}
    return FitResult(window, estimates, [day.note for day in days], diagnostics=diagnostics)


def flag_masks(flags_by_day: Sequence[Sequence[str]]) -> dict[str, np.ndarray]:
    raised = {flag for flags in flags_by_day for flag in flags if flag}
    return {flag: np.array([flag in flags for flags in flags_by_day]) for flag in raised}


def stored(
    connection: sa.Connection,
    measure: str,
    subject: str,
    window: Window = WHOLE_HISTORY,
    senior_horizon: float | None = None,
) -> pd.DataFrame:
    """One series by date: `value`, and `flags` joined by ";"."""
    tier, horizons = ("senior", [senior_horizon]) if senior_horizon else ("", [])
    selection = Selection([measure], [subject], tier, horizons, window.first, window.last)
    return estimate_reads.frame(connection, selection).set_index("date")[["value", "flags"]]


def require_fitted(request: FitRequest[Any], model: str) -> None:
    """A model that builds on another has no answer for the same reason as that one."""
    last = fits.last_completed(request.connection, model, request.subject)
    if last is None or last["status"] != "fitted":
        raise NotEnoughDataError(last["reason"] if last else f"The {model} fit has not finished.")


def _factors(curve: DiscountCurves, years: Floats) -> Floats:
    return np.exp(curve.log_discount(years)[0])
