"""From the words of a query to a selection of estimates, and from points to public rows."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time
from typing import Annotated, Any

import sqlalchemy as sa
from pydantic import BaseModel, BeforeValidator, Field, FiniteFloat, field_validator

from bankrisk.errors import InvalidRequestError
from bankrisk.fitting.engine import eligibility, registry
from bankrisk.series import RATES, is_stored_input
from bankrisk.store.directory import groups, institutions
from bankrisk.store.inputs import as_estimates
from bankrisk.store.postgres import pruning
from bankrisk.store.results import estimate_reads, fits
from bankrisk.store.results.estimate_reads import Selection
from bankrisk.tiers import Tier

COLUMNS = ("date", "institution", "measure", "tier", "horizon", "value", "flags", "fit_id")
_REASONS_SHOWN = 20


def _parse_as_of(value: Any) -> Any:
    """A bare date means the end of that day, and a time without a zone is UTC."""
    if not isinstance(value, str):
        return value
    text = value.strip()
    try:
        if len(text) <= len("2024-01-31"):
            return datetime.combine(date.fromisoformat(text), time.max, UTC)
        # An unescaped + in a URL arrives as a space.
        moment = datetime.fromisoformat(text[:11] + text[11:].replace(" ", "+"))
    except ValueError:
        raise ValueError(
            f"{value!r} is not a date or time such as 2024-01-31 or 2024-01-31T09:30:00Z"
        ) from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


AsOf = Annotated[
    datetime | None,
    BeforeValidator(_parse_as_of),
    Field(description="Answer with what was known at this time."),
]
UpdatedAfter = Annotated[
    datetime | None,
    BeforeValidator(_parse_as_of),
    Field(description="Only what was written after this time."),
]


class EstimateQuery(BaseModel):
    measure: list[str] = Field([], description="Measure ids; all but stored inputs when absent.")
    institution: list[str] = Field(
        [], description="Ids or aliases. A group's id selects the group and its members."
    )
    horizon: list[FiniteFloat] = Field([], description="In years.")
    tier: Tier | None = None
    group: str = Field("all", description="The peer group of measures that compare with one.")
    start: date | None = None
    end: date | None = None
    as_of: AsOf = None

    @field_validator("measure", "horizon", mode="before")
    @classmethod
    def _split_commas(cls, values: list[Any]) -> list[str]:
        return [part.strip() for value in values for part in str(value).split(",") if part.strip()]


def select(connection: sa.Connection, query: EstimateQuery) -> Selection:
    if query.start and query.end and query.start > query.end:
        raise InvalidRequestError(f"start ({query.start}) is after end ({query.end}).")
    pruning.refuse_if_pruned(connection, query.as_of)
    measures = _measure_ids(connection, query.measure) or list(registry.measures())
    # Otherwise each of thousands of members would be searched for the group's own measure.
    of_groups = all(registry.measure(name).subject == "group" for name in measures)
    subjects = resolve_subjects(connection, query.institution, members=not of_groups)
    if subjects and of_groups:
        subjects = [subject for subject in subjects if subject != subject.upper()] or subjects
    return Selection(
        measures=measures,
        subjects=subjects,
        tier=query.tier,
        horizons=query.horizon,
        start=query.start,
        end=query.end,
        as_of=query.as_of,
        peer_group=groups.resolve(connection, query.group),
    )


def _measure_ids(connection: sa.Connection, names: Sequence[str]) -> list[str]:
    def ids(name: str) -> list[str]:
        if name.lower() == RATES:
            return as_estimates.curve_measures(connection) or [f"{RATES}_usd"]
        return [registry.measure(name).id]

    return [found for name in names for found in ids(name)]


def resolve_subjects(
    connection: sa.Connection, names: Sequence[str], *, members: bool = True
) -> list[str] | None:
    """Ids for names, or None for no names. Commas separate names, unless they are part of one.

    A group is followed by its `members`.
    """
    if not names:
        return None
    group_ids = groups.ids(connection)

    def subjects(name: str) -> list[str]:
        # Exactly "all" is the group; "ALL" is Allstate, where it is stored.
        if name not in group_ids and (institution := institutions.find(connection, name)):
            return [institution]
        if name.lower() in group_ids:
            return [name.lower(), *(groups.get(connection, name).members if members else ())]
        if "," in name:
            return [found for part in name.split(",") for found in subjects(part.strip())]
        return [institutions.resolve(connection, name)]

    return list(dict.fromkeys(found for name in names for found in subjects(name)))


def public_rows(points: Iterable[Sequence[Any]], *, simulated: bool) -> list[dict[str, Any]]:
    """Rows as the API and every export give them."""
    label = [registry.SIMULATED.id] if simulated else []
    return [
        {
            "date": day,
            "institution": subject,
            "measure": measure,
            "tier": tier or None,
            "horizon": horizon,
            "value": value,
            "flags": flags.split(";") + label if flags else label,
            "fit_id": fit_id,
        }
        for measure, subject, tier, _, day, _, horizon, value, flags, fit_id in points
    ]


def reasons_for_gaps(connection: sa.Connection, selection: Selection) -> list[str]:
    """Why the models behind a selection have no estimate, or an old one, for some subjects."""
    models = {registry.estimator(measure).id for measure in selection.measures}
    which = fits.FitFilter(sorted(models), selection.subjects, as_of=selection.as_of, latest=True)
    found: list[Any] = [fit._mapping for fit in fits.outcomes(connection, which)]
    found += eligibility.absences(connection, which, found)
    names = {fits.WITHOUT_DATA: "the institutions without its data"}
    reasons = [
        f"{registry.model(fit['model']).name} of {names.get(fit['subject'], fit['subject'])}: "
        f"{fit['reason']}"
        for fit in found
        if fit["reason"]
    ]
    reasons = (reasons or _withheld(connection, selection)) + _inputs_lacking(connection, selection)
    hidden = len(reasons) - _REASONS_SHOWN
    return reasons[:_REASONS_SHOWN] + [f"And {hidden} more; see the fits."] * (hidden > 0)


def _withheld(connection: sa.Connection, selection: Selection) -> list[str]:
    return [
        f"{registry.measure(measure).name}: none for this selection. {why}"
        for measure in selection.measures
        if (why := registry.estimator(measure).withholds)
        and not estimate_reads.latest(connection, replace(selection, measures=[measure]))
    ]


def _inputs_lacking(connection: sa.Connection, selection: Selection) -> list[str]:
    reasons = []
    for measure in map(registry.measure, filter(is_stored_input, selection.measures)):
        own = replace(selection, measures=[measure.id])
        if measure.subject == "group" and own.subjects and own.peer_group not in own.subjects:
            reasons.append(f"{measure.name}: it is the whole market's, so name no institution.")
        elif not estimate_reads.latest(connection, own):
            reasons.append(f"{measure.name}: none has been imported for this selection.")
    return reasons
