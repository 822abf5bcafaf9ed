"""Warnings about a file, and doubts, which keep it out until the user confirms it.

A doubt is for a file that is very probably misread. A crisis or a correction draws at most a
warning: spreads triple and shares lose four fifths, but nothing moves fifty-fold across the board.
"""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.ingest.cells import fields
from bankrisk.ingest.parsed import some
from bankrisk.ingest.tables.row_kinds import is_date
from bankrisk.operations.importing.report import ImportReport, TableReport
from bankrisk.operations.importing.sense import measures
from bankrisk.operations.importing.sense.measures import Measure, factors, whose
from bankrisk.store.directory import institutions
from bankrisk.store.inputs import comparing, imports

_NOTABLE, _JUMP, _ANOTHER_UNIT = 1.25, 8, 50
_CAP_TO_ASSETS = (4e-4, 10)
_MANY_DAYS = _MANY_NAMES = 20
_MONTHS = 12
_CORRECTIONS_READ = 20_000
# Near zero, a rate doubles and changes sign in an ordinary week.
_RATE_WORTH_COMPARING = 0.005
_NO_NAME = re.compile(
    r".*\d{6} ?[CP] ?\d+.*|.*\d\d/\d\d/\d\d [CP]\d.*|-?\d+[.,]\d+|(?i:calls?|puts?)"
)


@dataclass
class Review:
    """`assumed` is for a file that does not itself say what its numbers are."""

    connection: sa.Connection
    report: ImportReport
    assumed: bool
    doubts: list[str] = field(default_factory=list)
    _sizes: list[pd.DataFrame] = field(default_factory=list)

    def names(self) -> None:
        new = [name.written for name in self.report.institutions if name.new]
        odd = [name for name in new if _is_no_name(name)]
        if len(odd) > 1 and 2 * len(odd) >= len(new):
            self.doubts.append(
                f"It would add {len(odd):,} institutions that look like contracts, numbers or "
                f"headers: {some(odd, 3)}."
            )
        spelt = [name for name in new if not re.fullmatch(r"\w+ \d+", name)]
        is_all_new = len(new) == len(self.report.institutions)
        if len(spelt) >= _MANY_NAMES and is_all_new:
            stored = len(institutions.listing(self.connection)) - len(new)
            if stored:
                self.report.warnings.append(
                    f"It adds {len(new):,} institutions and names none of the {stored:,} that are "
                    "stored. If some are the same under other names, merge them."
                )

    def before_writing(self, table: str, frame: pd.DataFrame) -> None:
        for measure, rows in measures.measured(table, frame):
            days = pd.DatetimeIndex(rows["date"].unique())
            self._weekdays(measure, days)
            is_usual = measure.is_usual(rows["value"].to_numpy()).all()
            is_size, is_new = measure.series in ("market_cap", "assets"), self._are_new(rows)
            if is_usual and is_new and not is_size:
                continue
            points = measures.points(measure, rows)
            self._sizes += [points] * is_size
            if not is_new:
                points = self._compare(measure, points, len(days))
            if not is_usual:
                self._levels(measure, points)

    def after_writing(self, frame: pd.DataFrame, written: TableReport, import_id: int) -> None:
        if written.corrected:
            self._corrections(frame, written, import_id)
        if self._sizes:
            self._caps_beside_assets(pd.concat(self._sizes, ignore_index=True))
            self._sizes.clear()

    def _are_new(self, rows: pd.DataFrame) -> bool:
        is_all_new = all(name.new for name in self.report.institutions)
        return is_all_new and "institution" in rows and "" not in rows["institution"].unique()

    def _compare(self, measure: Measure, points: pd.DataFrame, days: int) -> pd.DataFrame:
        """Returns the points of those series that have nothing stored."""
        table = imports.input_tables()[measure.table]
        points = comparing.nearest(self.connection, table, measure.column, points, measure.reach)
        lines, stored = points["line"].to_numpy(), points["stored"].to_numpy()
        least = _RATE_WORTH_COMPARING if measure.table == "rates" else 0
        sizes = np.where(np.abs(stored) >= least, factors(points), np.nan)
        if (sizes > _NOTABLE).any():
            self._against_stored(measure, points.assign(factor=sizes).dropna(), days)
        return points[~np.isin(lines, lines[~np.isnan(stored)])]

    def _weekdays(self, measure: Measure, days: pd.DatetimeIndex) -> None:
        """A monthly series is dated on any day of the week."""
        weekdays = days[~(days.is_month_end | days.is_month_start)].day_of_week
        # Day and month swapped look monthly too, but for a year at most.
        is_monthly = len(days) > _MONTHS and days.day.nunique() == 1
        is_daily = measure.is_daily and not is_monthly
        if is_daily and len(weekdays) >= 4 and np.mean(weekdays >= 5) > 0.1:
            cause = "A time zone has probably moved each back by a day."
            if 4 in weekdays or 5 in weekdays:
                cause = "Check the order of day and month, and that holidays are not filled in."
            warning = f"{np.mean(weekdays >= 5):.0%} of the dates fall on a weekend. {cause}"
            self.report.warnings += [] if warning in self.report.warnings else [warning]

    def _levels(self, measure: Measure, points: pd.DataFrame) -> None:
        """Of series with nothing stored. Among thousands of banks, some are very small."""
        if points.empty:
            return
        middles = points.sort_values("value").groupby("line").nth(0).set_index("line")
        middles["value"] = points.groupby("line")["value"].median()
        odd = middles[~measure.is_usual(middles["value"])]
        if measure.series and 2 * len(odd) < len(middles):
            odd = odd[odd["value"].abs() > measure.usual[1]]
        if len(odd):
            cases = [f"{whose(row)} {measure.show(row['value'])}" for row in odd.to_dict("records")]
            is_absurd = (middles["value"] > measure.absurd).all()
            (self.doubts if is_absurd else self.report.warnings).append(
                f"Unusual {measure.title}: {some(cases, 3)}. {measure.advice}".strip()
            )

    def _against_stored(self, measure: Measure, points: pd.DataFrame, days: int) -> None:
        subject = measure.keys[0]
        worst = points.loc[points["factor"].idxmax()]
        case = (
            f"{whose(worst)} is {measure.show(worst['value'])} on {worst['date']:%Y-%m-%d}, "
            f"against {measure.show(worst['stored'])} stored for {worst['stored_on']:%Y-%m-%d}"
        )
        spoilt = (points["factor"] >= _ANOTHER_UNIT) & measure.is_usual(points["stored"])
        spoilt &= ~measure.is_usual(points["value"]) | (measure.table == "rates")
        is_broad = points.loc[spoilt, subject].nunique() > 1 or days >= _MANY_DAYS
        if spoilt.mean() >= 0.8 and is_broad and not _mends_rates(measure, points):
            self.doubts.append(
                f"Its {measure.title} seem to be in another unit than those stored: {case}. "
                f"{measure.advice}".strip()
            )
        elif self.assumed and _are_other_series(points[points["date"] == points["stored_on"]]):
            self.doubts.append(
                f"Nothing in it says that these are {measure.title}, and they would replace those "
                f"of several institutions with quite other values: {case}."
            )
        elif worst["factor"] >= _JUMP:
            far = points.loc[points["factor"] >= _JUMP, subject].astype(str).tolist()
            far = [name for name in far if name != str(worst[subject])]
            others = f" Likewise {some(far)}." if far else ""
            self.report.warnings.append(f"Far from the stored {measure.title}: {case}.{others}")

    def _corrections(self, frame: pd.DataFrame, written: TableReport, import_id: int) -> None:
        table = imports.input_tables()[written.table]
        ours = [measure for measure in measures.MEASURES if measure.table == written.table]
        numbers = (
            name for name in table.info["values"] if isinstance(table.c[name].type, sa.Double)
        )
        if not (column := ours[0].column if ours else next(numbers, None)):
            return
        subjects = frame[table.info["keys"][0]].unique().tolist()
        span = (written.first_date, written.last_date)
        rows = comparing.corrections(
            self.connection, table, column, subjects, span, import_id, _CORRECTIONS_READ
        )
        sizes = factors(rows)
        if not (notable := sizes > _NOTABLE).any():
            return
        worst = rows.loc[sizes.idxmax()]
        measure = next((each for each in ours if each.series == worst.get("series")), None)
        old, new = (measure.show(v) if measure else f"{v:g}" for v in worst[["stored", "value"]])
        what = f" {worst['series'].replace('_', ' ')}" if "series" in worst else ""
        self.report.warnings.append(
            f"It changes {written.corrected:,} of the stored values, {notable.mean():.0%} of them "
            f"by more than a quarter. The largest change is {whose(worst)}{what} on "
            f"{worst['date']:%Y-%m-%d}, from {old} to {new}."
        )

    def _caps_beside_assets(self, points: pd.DataFrame) -> None:
        """Each may look right alone, with one in thousands or in another currency."""
        is_cap = points["series"] == "market_cap"
        others = points[["institution", "date", "value"]].assign(
            series=np.where(is_cap, "assets", "market_cap")
        )
        table = imports.input_tables()["observations"]
        pairs = comparing.nearest(self.connection, table, "value", others, 400)
        caps = pairs["value"].where(is_cap, pairs["stored"])
        assets = pairs["stored"].where(is_cap, pairs["value"])
        fits = (caps / assets).dropna().between(*_CAP_TO_ASSETS)
        # A bank that fails ends with next to no market cap, so one day that fits is enough.
        odd = fits.index[~fits.groupby(pairs["institution"], observed=True).transform("any")]
        if len(odd):
            self.report.warnings.append(
                f"Market cap and assets hardly fit for {some(pairs['institution'][odd].tolist())}: "
                f"{caps[odd[0]]:,.0f} million beside {assets[odd[0]]:,.0f} million. They need the "
                "same currency; pass --money for a file that is not in millions."
            )


def _mends_rates(measure: Measure, points: pd.DataFrame) -> bool:
    """Rates of 0.04% over stored ones of 4% are decimals read as percent; the reverse is a cure."""
    return measure.table == "rates" and bool(
        measure.is_usual(points["value"]).all()
        and (points["value"].abs() > points["stored"].abs()).all()
    )


def _are_other_series(points: pd.DataFrame) -> bool:
    """A correction moves few firms, or moves them all alike."""
    if "institution" not in points:
        return False
    ratios = points["value"] / points["stored"]
    moves = np.log(ratios).groupby(points["institution"], observed=True).median()
    far = moves[moves.abs() > np.log(1.5)]
    return len(far) > 1 and len(far) >= 0.6 * len(moves) and np.ptp(far) > np.log(_NOTABLE)


def _is_no_name(text: str) -> bool:
    if text.isdigit():
        return False
    header = fields.field(text)
    return bool(_NO_NAME.fullmatch(text) or is_date(text) or (header.series and not header.name))
