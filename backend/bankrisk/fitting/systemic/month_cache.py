"""The as-known weights and bands of past months, kept for as long as the days before each stand."""

import hashlib

import numpy as np

from bankrisk.fitting.engine import registry
from bankrisk.fitting.systemic.catalogue import AS_KNOWN, Source
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.systemic.as_known import SettledMonths
from bankrisk.quant.systemic.bands import BandRule
from bankrisk.quant.systemic.panel import months
from bankrisk.quant.systemic.views import SystemicView
from bankrisk.store.results.fit_caches import GroupCache


class MonthCache:
    """A month is known by a digest of all that its estimate reads, so none can be stale."""

    def __init__(
        self, cache: GroupCache, source: Source, dates: Dates, levels: Floats, rule: BandRule
    ) -> None:
        model = registry.models()[f"systemic_{source.id}{AS_KNOWN}"]
        self._cache, self._name, self._months = cache, f"months of {model.id}", months(dates)
        digest, digests = hashlib.sha256(repr((model.version, rule, levels.shape[1])).encode()), []
        for month in self._months:
            digests.append(digest.hexdigest())
            digest.update(dates[month].tobytes())
            digest.update(levels[month].tobytes())
        self._digests = np.array(digests)
        self.settled = self._still_settled(cache.load(self._name))

    def keep(self, view: SystemicView) -> None:
        assert view.variance_explained is not None
        if self.settled and len(self.settled.weights) == len(self._months):
            return
        rows = [month.start for month in self._months]
        found = SettledMonths(
            view.weights[rows], view.variance_explained[rows], view.thresholds[rows]
        )
        self._cache.save(self._name, vars(found) | {"digests": self._digests})

    def _still_settled(self, saved: dict[str, np.ndarray] | None) -> SettledMonths | None:
        if saved is None:
            return None
        # Each digest covers the earlier ones' days, so those in common are the first ones.
        count = int(np.isin(saved.pop("digests"), self._digests).sum())
        return SettledMonths(**{name: saved[name][:count] for name in saved}) if count else None
