"""One day's contagion, worked out on request: SRISK under any stress, and who given whom."""

import datetime
import json
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np
import sqlalchemy as sa

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.contagion.catalogue import JOINT_DISTRESS, SRISK, SriskSettings
from bankrisk.fitting.contagion.joint_distress import read_pods, stored_prior
from bankrisk.fitting.contagion.srisk import capital
from bankrisk.fitting.engine import settings
from bankrisk.quant.systemic import distress_prior, srisk
from bankrisk.quant.systemic.joint_distress import joint_distress
from bankrisk.store.directory import institutions, search
from bankrisk.store.directory.groups import Group
from bankrisk.store.results import estimate_reads, fits
from bankrisk.store.results.estimate_reads import Selection
from bankrisk.store.results.fit_caches import GroupCache
from bankrisk.store.results.remembered import remembered

_CURRENT = datetime.timedelta(7)


@dataclass(frozen=True)
class Shortfall:
    """Money is in millions of the firm's currency; `crash_loss` is a share of `market_cap`."""

    institution: str
    date: datetime.date
    beta: float
    market_cap: float
    liabilities: float
    crash_loss: float
    srisk: float
    flags: list[str]


@dataclass(frozen=True)
class StressTest:
    """`total` counts shortfalls only, and converts no currency."""

    market_fall: float
    capital_ratio: float
    total: float | None
    banks: list[Shortfall]


@dataclass(frozen=True)
class DistressMatrix:
    """`conditional[i][j]` is the chance that bank i defaults within a year, given that j does."""

    date: datetime.date
    institutions: list[str]
    pods: list[float]
    conditional: list[list[float]]
    any_other_given: list[float]


def stress_test(
    connection: sa.Connection, group: Group, day: datetime.date | None, **changes: float | None
) -> StressTest:
    """The members with a current beta. `changes` replace the model's stress, unless None."""
    standing = cast(SriskSettings, settings.read(connection, SRISK))
    chosen = standing.model_copy(update={k: v for k, v in changes.items() if v is not None})
    question = ("srisk", group, day, chosen, search.revision(connection))
    return remembered(connection, question, lambda: _stress_test(connection, group, day, chosen))


def _stress_test(
    connection: sa.Connection, group: Group, day: datetime.date | None, chosen: SriskSettings
) -> StressTest:
    stress = srisk.Stress(chosen.market_fall, chosen.capital_ratio)
    betas = estimate_reads.latest(connection, Selection(["market_beta"], group.members, end=day))
    listed = institutions.listing(connection, [row.subject for row in betas])
    last_day = max((row.date for row in betas), default=datetime.date.max)
    gone = {bank.id for bank in listed if bank.exited_on and bank.exited_on <= last_day}
    current = [row for row in betas if last_day - row.date <= _CURRENT and row.subject not in gone]
    banks = []
    for own_day in {row.date for row in current}:
        rows = [row for row in current if row.date == own_day]
        dates, beta = np.array([own_day], "datetime64[D]"), np.array([[row.value] for row in rows])
        subjects = [row.subject for row in rows]
        cap, owed = capital(connection, subjects, dates, chosen.publication_lag_days)
        loss, shortfall = srisk.crash_loss(beta, stress), srisk.srisk(beta, cap, owed, stress)
        for row, figures in zip(rows, np.hstack([beta, cap, owed, loss, shortfall]), strict=True):
            if np.isfinite(figures).all():
                flags = row.flags.split(";") if row.flags else []
                beta_, cap_, owed_, loss_, short = figures.tolist()
                banks.append(
                    Shortfall(row.subject, own_day, beta_, cap_, owed_, loss_, short, flags)
                )
    banks.sort(key=lambda bank: (-bank.srisk, bank.institution))
    total = float(srisk.total_srisk(np.array([[b.srisk for b in banks]]))[0]) if banks else None
    return StressTest(stress.market_fall, stress.capital_ratio, total, banks)


def distress_matrix(
    connection: sa.Connection, group: Group, day: datetime.date | None
) -> DistressMatrix:
    """On the last day up to `day`, from the standing prior. Raises `NotEnoughDataError`."""
    fit = fits.last_completed(connection, JOINT_DISTRESS.id, group.id)
    if fit is None or fit["calibration_id"] is None:
        raise NotEnoughDataError(fit["reason"] if fit else "Joint distress is not fitted yet.")
    levels = read_pods(GroupCache(connection, group.id))
    row = int(np.searchsorted(levels.dates, np.datetime64(day or datetime.date.max), "right")) - 1
    if row < 0:
        raise NotEnoughDataError(f"No bank of this group has a CDS quote by {day}.")
    banks = fit["parameters"]["banks"]
    today = dict(zip(levels.banks, levels.current[row], strict=True))
    pods = np.array([today.get(bank, np.nan) for bank in banks])
    found = joint_distress(_states(json.dumps(fit["parameters"])), pods)
    shown = np.array([bank for bank in np.argsort(-pods) if np.isfinite(pods[bank])])
    return DistressMatrix(
        levels.dates[row].item(),
        [banks[bank] for bank in shown],
        pods[shown].tolist(),
        # The draws resolve no more than this.
        found.conditional[np.ix_(shown, shown)].round(2).tolist(),
        found.any_other_given[shown].round(2).tolist(),
    )


@lru_cache(maxsize=2)
def _states(parameters: str) -> distress_prior.DistressStates:
    """Drawing takes about a second, and serves every date of one calibration."""
    prior = stored_prior(json.loads(parameters))
    return distress_prior.distress_states(prior, distress_prior.MATRIX_DRAWS)
