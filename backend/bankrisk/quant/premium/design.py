"""Which rows and terms a regression can use, and why not when there are too few."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.premium.forms import CONSTANT, KIND_NAMES, KINDS, Form
from bankrisk.quant.premium.results import Dropped

# Errors are clustered by firm, so a kind's firms are in effect its sample size.
MIN_FIRMS_OF_A_KIND = 5
# The variance of firm effects comes from a regression of firm means on up to 20 terms.
MIN_FIRMS = 25
MIN_MONTHS = 6
# A regressor known for less of either kind's months is dropped; otherwise its gaps are.
_MIN_COVERAGE = 2 / 3
_COLLINEAR = 1e-7


@dataclass(frozen=True)
class Design:
    """`terms` lists, by kind, the columns of `rows` to regress on."""

    rows: pd.DataFrame
    terms: dict[str, list[str]]
    dropped: list[Dropped]


def design(panel: pd.DataFrame, form: Form) -> Design:
    """`panel` has been through `with_terms`."""
    rows = panel.dropna(subset=["spread", *form.required])
    check_size(rows)
    coverage = rows[list(form.optional)].notna().groupby(rows["kind"]).mean().min()
    present = [term for term in form.optional if coverage[term] >= _MIN_COVERAGE]
    dropped = [
        Dropped(t, kind, "absent") for t in form.optional if t not in present for kind in KINDS
    ]
    rows = rows.dropna(subset=present)
    # A firm seen once is fitted exactly by its own effect, and would only pad the count of firms.
    rows = rows[rows.duplicated("firm", keep=False)]
    check_size(rows)

    terms, wanted = {}, [*form.required, *present]
    for kind in KINDS:
        own = rows[rows["kind"] == kind]
        if form.required != (CONSTANT,):
            _check_probabilities_move(own, kind)
        terms[kind] = _independent(own, wanted, within_firms=not form.in_logs)
        dropped += [Dropped(term, kind, "collinear") for term in wanted if term not in terms[kind]]
    return Design(rows, terms, dropped)


def check_size(rows: pd.DataFrame) -> None:
    counts = {kind: rows.loc[rows["kind"] == kind, "firm"].nunique() for kind in KINDS}
    if min(counts.values()) < MIN_FIRMS_OF_A_KIND or sum(counts.values()) < MIN_FIRMS:
        raise NotEnoughDataError(
            f"Needs {MIN_FIRMS} firms with a five-year spread and a default probability, at least "
            f"{MIN_FIRMS_OF_A_KIND} of each kind. Banks: {counts['bank']}; non-banks: "
            f"{counts['nonbank']}."
        )
    for kind in KINDS:
        months = rows.loc[rows["kind"] == kind, "month"].nunique()
        if months < MIN_MONTHS:
            raise NotEnoughDataError(
                f"Needs {MIN_MONTHS} months of {KIND_NAMES[kind]}, and there are {months}."
            )


def _check_probabilities_move(rows: pd.DataFrame, kind: str) -> None:
    """A slope that rests on one or two firms has a clustered error near zero, however wrong."""
    moving = int((rows.groupby("firm")["pd"].nunique() > 1).sum())
    if moving < MIN_FIRMS_OF_A_KIND:
        raise NotEnoughDataError(
            f"Needs {MIN_FIRMS_OF_A_KIND} {KIND_NAMES[kind]} whose default probability moves, "
            f"and there are {moving}. Import EDFs, or choose a longer period."
        )


def _independent(rows: pd.DataFrame, terms: list[str], *, within_firms: bool) -> list[str]:
    """The terms that are not a combination of earlier ones, or of fixed firm effects."""
    columns = rows[terms]
    sizes = np.linalg.norm(columns, axis=0)
    if within_firms:
        columns = columns - columns.groupby(rows["firm"]).transform("mean")
    kept, basis = [], np.empty((len(rows), 0))
    for term, size in zip(terms, sizes, strict=True):
        rest = columns[term].to_numpy()
        for _ in range(2):  # once leaves rounding error as large as the threshold
            rest = rest - basis @ (basis.T @ rest)
        if (length := np.linalg.norm(rest)) > _COLLINEAR * size:
            kept.append(term)
            basis = np.column_stack([basis, rest / length])
    return kept
