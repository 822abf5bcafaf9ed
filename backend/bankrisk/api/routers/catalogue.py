"""What can be estimated: measures, flags, models with their settings, and method pages."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, Field

from bankrisk.api.access.policy import needs
from bankrisk.api.context import Context, Reply, RequestContext
from bankrisk.bundled import bundled_folder
from bankrisk.errors import NotFoundError
from bankrisk.fitting.engine import registry, settings
from bankrisk.fitting.engine.specs import Flag, Model
from bankrisk.fitting.engine.stored_inputs import INPUTS
from bankrisk.jobs.queue import queue_fit
from bankrisk.store.inputs import as_estimates
from bankrisk.store.results.remembered import remembered

router = APIRouter(tags=["catalogue"])


class Display(BaseModel):
    """Pages show the value times `scale`, to `decimals` places, followed by `symbol`."""

    symbol: str
    scale: float
    decimals: int
    most: float | None = Field(None, description="A stored value above it is not drawn.")


class MeasureEntry(BaseModel):
    id: str
    name: str
    description: str
    unit: str
    display: Display
    basis: str = Field(
        description="market quote, reported, or a risk-neutral or physical estimate."
    )
    worse: str = Field(description="Which direction means more risk: higher or lower.")
    subject: str = Field(description="institution, group, or peer (a bank set against a group).")
    has_horizons: bool
    model: str
    method: str = Field(description="The id of its method page.")


class ModelEntry(BaseModel):
    id: str
    name: str
    subject: str
    inputs: list[str]
    method: str
    settings: dict[str, Any]
    settings_schema: dict[str, Any]


class MethodPage(BaseModel):
    id: str
    title: str
    markdown: str


@router.get("/measures", response_model=Reply[list[MeasureEntry]])
def list_measures(context: Context) -> Any:
    """The estimates, and then the stored inputs, whose `model` is `inputs`."""
    read = partial(as_estimates.curve_measures, context.connection)
    curves = map(registry.measure, remembered(context.connection, "curve measures", read))
    inputs = replace(INPUTS, measures=(*INPUTS.measures, *curves))
    entries = [
        vars(measure)
        | {"unit": measure.unit.name, "display": vars(measure.unit)}
        | {"model": model.id, "method": model.method}
        for model in (*registry.models().values(), inputs)
        for measure in model.measures
    ]
    return context.reply(entries)


@router.get("/flags", response_model=Reply[list[Flag]])
def list_flags(context: Context) -> Any:
    return context.reply(list(registry.flags().values()))


@router.get("/models", response_model=Reply[list[ModelEntry]])
def list_models(context: Context) -> Any:
    """The last, `inputs`, stands for the stored inputs and is never fitted."""
    listed = (*registry.models().values(), INPUTS)
    return context.reply([_model_entry(context, model) for model in listed])


@router.patch("/models/{model_id}/settings", response_model=Reply[ModelEntry])
@needs("admin")
def change_settings(context: Context, model_id: str, values: dict[str, Any]) -> Any:
    """Set the settings that are given (null restores a default), and queue the refit."""
    model = registry.model(model_id)
    changed = settings.change(context.connection, model, values)
    job_id = queue_fit(context.connection) if changed else None
    return context.reply(_model_entry(context, model), job_id=job_id)


@router.get("/methods", response_model=Reply[list[MethodPage]])
def list_methods(context: Context) -> Any:
    return context.reply(_method_pages())


@router.get("/methods/{method_id}", response_model=Reply[MethodPage])
def get_method(context: Context, method_id: str) -> Any:
    for page in _method_pages():
        if page.id == method_id:
            return context.reply(page)
    raise NotFoundError(f"There is no method page {method_id!r}.")


def _model_entry(context: RequestContext, model: Model) -> dict[str, Any]:
    return vars(model) | {
        "settings": settings.read(context.connection, model).model_dump(mode="json"),
        "settings_schema": _schema(model.settings),
    }


@cache
def _schema(kind: type[BaseModel]) -> dict[str, Any]:
    return kind.model_json_schema()


def _method_pages() -> list[MethodPage]:
    pages = []
    for path in sorted(bundled_folder("docs/methods").glob("*.md")):
        text = path.read_text(encoding="utf-8")
        title = text.partition("\n")[0].lstrip("# ")
        pages.append(MethodPage(id=path.stem, title=title, markdown=text))
    return pages
