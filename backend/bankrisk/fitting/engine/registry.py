"""The catalogue: every model, measure and flag, gathered from each subject's `catalogue`."""

from collections.abc import Iterable
from functools import cache
from graphlib import TopologicalSorter

from bankrisk.discovery import modules_of
from bankrisk.errors import NotFoundError
from bankrisk.fitting.engine import stored_inputs
from bankrisk.fitting.engine.specs import Flag, Measure, Model

SIMULATED = Flag("simulated", "Simulated", "From the demo's made-up market; not a real bank.")


@cache
def models() -> dict[str, Model]:
    """In an order in which each comes after the models that it reads."""
    catalogues = modules_of("bankrisk.fitting", named="catalogue")
    declared = {m.id: m for catalogue in catalogues for m in catalogue.MODELS}
    graph = {m.id: [n for n in m.inputs + m.watches if n in declared] for m in declared.values()}
    return {name: declared[name] for name in TopologicalSorter(graph).static_order()}


@cache
def measures() -> dict[str, Measure]:
    return {measure.id: measure for model in models().values() for measure in model.measures}


@cache
def flags() -> dict[str, Flag]:
    declared = {flag.id: flag for model in models().values() for flag in model.flags}
    return declared | {SIMULATED.id: SIMULATED}


def model(name: str, *, or_inputs: bool = False) -> Model:
    """By its own id, or by that of a measure which it estimates."""
    wanted = name.lower()
    if wanted == stored_inputs.INPUTS.id or stored_inputs.measure(wanted):
        if or_inputs:
            return stored_inputs.INPUTS
        raise NotFoundError(f"There is no model {name!r}: stored inputs are imported, not fitted.")
    if wanted in models():
        return models()[wanted]
    if wanted in measures():
        return estimator(wanted)
    raise NotFoundError(f"There is no model {name!r}. The models are: {', '.join(models())}.")


def estimator(measure_id: str) -> Model:
    """The model that estimates a measure, even where another model has the measure's id."""
    fitted = (m for m in models().values() if any(measure_id == each.id for each in m.measures))
    return stored_inputs.INPUTS if stored_inputs.measure(measure_id) else next(fitted)


def measure(name: str) -> Measure:
    """An estimate or a stored input."""
    if found := measures().get(name.lower()) or stored_inputs.measure(name.lower()):
        return found
    inputs = ", ".join(each.id for each in stored_inputs.INPUTS.measures)
    raise NotFoundError(
        f"There is no measure {name!r}. The measures are: {', '.join(measures())}. "
        f"The stored inputs are: {inputs}, rates."
    )


def with_upstream(model_ids: Iterable[str]) -> list[Model]:
    """These models and all that they read from, in running order."""
    needed = set(model_ids)
    for candidate in reversed(models().values()):
        if candidate.id in needed:
            needed.update(candidate.inputs)
    return [candidate for candidate in models().values() if candidate.id in needed]
