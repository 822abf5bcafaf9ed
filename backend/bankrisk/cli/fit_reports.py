"""What a run of `bankrisk fit` did, and what the other models lack, in words."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from bankrisk.fitting.engine import registry
from bankrisk.ingest.parsed import some
from bankrisk.store.results.fits import WITHOUT_DATA

_MOST_REASONS = 3


def work_done(outcomes: Sequence[Any]) -> list[str]:
    """A line for each model that fitted, failed or withdrew anything."""
    lines = []
    for model in registry.models().values():
        fits = [fit for fit in outcomes if fit.model == model.id]
        written = [fit for fit in fits if fit.rows_written]
        counts = Counter({fit.subject: fit.status for fit in fits}.values())
        counts["newly calibrated"] = len({fit.subject for fit in fits if fit.calibrated})
        counts["withdrawn"] = sum(fit.status == "skipped" for fit in written)
        kinds = ("fitted", "newly calibrated", "withdrawn", "failed")
        if not (tally := ", ".join(f"{counts[kind]:,} {kind}" for kind in kinds if counts[kind])):
            continue
        if written:
            first, last = min(f.first_date for f in written), max(f.last_date for f in written)
            days = f"on {first}" if first == last else f"from {first} to {last}"
            tally += f"; {sum(fit.rows_written for fit in written):,} rows changed {days}"
        lines.append(f"{model.name}: {tally}")
    return lines


def data_lacking(latest: Sequence[Any]) -> list[str]:
    """For each model, the commonest reasons why a subject has no estimate."""
    lines = []
    for model in registry.models().values():
        by_reason = defaultdict(list)
        for fit in latest:
            if fit.model == model.id and fit.status == "skipped":
                by_reason[fit.reason].append(fit.subject)
        lines += [f"{model.name} ({model.id}) has no estimate for:"] * bool(by_reason)
        for reason in sorted(by_reason, key=lambda each: -len(by_reason[each]))[:_MOST_REASONS]:
            subjects = sorted(by_reason[reason])
            who = "those without its data" if WITHOUT_DATA in subjects else some(subjects, 3)
            lines.append(f"  {who}: {reason}")
    return lines
