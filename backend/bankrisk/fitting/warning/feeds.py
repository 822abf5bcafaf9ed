"""Whether a whole kind of evidence has stopped arriving, for every bank of a group at once."""

from contextlib import suppress
from datetime import timedelta

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.ranking import accounts
from bankrisk.fitting.systemic.catalogue import CDS, OPTION_PD
from bankrisk.fitting.warning.scores import DRAWDOWN, Scorer, Scores
from bankrisk.quant.arrays import Dates
from bankrisk.quant.ranking.freshness import ACCOUNTS, MARKETS, Cadence, days_late
from bankrisk.store.inputs import imports

# Data that had ended so long before they were imported are an archive, of which no more is due.
_ARCHIVE = timedelta(days=366)
_LEAST_DATES = 3


def lateness(scorer: Scorer) -> dict[str, Scores]:
    """By the feed's name, the days by which it was late on each calendar day."""
    feeds = {name: feed for name, feed in _feeds(scorer).items() if len(feed[0]) >= _LEAST_DATES}
    if not feeds:
        return {}
    newest = max((dates[-1] + cadence.lag).item() for dates, cadence in feeds.values())
    imported = imports.last_known_at(scorer.cache.connection)
    is_live = imported is not None and imported.date() - newest <= _ARCHIVE
    end = np.datetime64(scorer.today if is_live else min(newest, scorer.today))
    found = {}
    for name, (dates, cadence) in feeds.items():
        days = np.arange(dates[0], end + 1)
        found[name] = Scores(days, [], days_late(dates, days, cadence))
    return found


def _feeds(scorer: Scorer) -> dict[str, tuple[Dates, Cadence]]:
    markets = {"share prices": scorer.panel(DRAWDOWN)}
    for name, source in (("CDS quotes", CDS), ("option quotes", OPTION_PD)):
        with suppress(NotEnoughDataError):
            markets[name] = (scorer.levels(source.id).panel, scorer.levels(source.id).members)
    feeds = {
        name: (panel.dates, MARKETS)
        for name, (panel, members) in markets.items()
        if any(member.exited_on is None for member in members)
    }
    return feeds | {"accounts": (accounts.period_ends(scorer.cache), ACCOUNTS)}
