"""How a model declares itself: its measures, flags, settings and inputs."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict


@dataclass(frozen=True)
class Unit:
    """`name` describes the stored number. Pages show it times `scale`, followed by `symbol`.

    A number above `most` is stored, but means nothing in this unit, and so is not drawn.
    """

    name: str
    symbol: str
    scale: float
    decimals: int
    most: float | None = None


SPREAD = Unit("decimal per year", "bp", 1e4, 1)
RATE = Unit("decimal per year", "% a year", 100, 2)
PROBABILITY = Unit("probability", "%", 100, 2)
STANDARD_DEVIATIONS = Unit("standard deviations", "σ", 1, 2)


@dataclass(frozen=True)
class Measure:
    """`subject` "peer" is an institution's measure that depends on the group it is set against."""

    id: str
    name: str
    description: str
    unit: Unit
    basis: Literal["market quote", "risk-neutral", "physical"] = "risk-neutral"
    worse: Literal["higher", "lower"] = "higher"
    subject: Literal["institution", "group", "peer"] = "institution"
    has_horizons: bool = False


@dataclass(frozen=True)
class Flag:
    id: str
    name: str
    description: str


class Settings(BaseModel):
    """Base of a model's settings. Every field has a default and a description."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def in_effect(self) -> dict[str, Any]:
        """What a fit's results depend on: a change to this calls for a refit."""
        return self.model_dump()


@dataclass(frozen=True)
class Reach:
    """How far beyond its own dates a change to one of a model's inputs goes.

    A value stays in use for `lasts` after its date. An input that `reassigns` data moves whole
    histories, so a change that concerns several institutions reaches all their dates. One that is
    `pooled` enters every institution's calibration, whoever it belongs to.
    """

    topic: str
    lasts: timedelta = timedelta(0)
    reassigns: bool = False
    pooled: bool = False


@dataclass(frozen=True)
class Model:
    """A fit, declared without importing its mathematics, so that commands start fast.

    `module` holds `fit(request: FitRequest) -> FitResult`. `inputs` are the input tables and
    models whose changes call for a refit. `method` names a page in docs/methods. Raising
    `version` makes every installation refit the model in full. A group's model that
    `reads_nonbanks` sets the group against every non-bank, and is owed a refit when one changes.
    Models with one `settings_name` share their settings. Models with one `module` differ in their
    `arguments`, which `fit` is given after the request.
    `series` names all that it reads of `observations`; without it, any series calls for a refit.
    What it `watches` marks it and runs before it, as `inputs` do, but is not fitted on its behalf.
    A `daily` model is owed a new day by each day's first job, whether or not data have come.
    `needs` is the table, series or institution's model without which an institution has no answer.
    Those who lack it are never fitted. They share the reason that the fit gives for a subject
    without any data, which therefore must not name it, nor look it up in the directory first.
    A model that reads another institution's data has `also_affected`: given a connection and the
    id of one that changed, it returns those that are owed a refit too. One that `reads_sovereign`
    is owed a refit when a country or an alias changes.
    """

    id: str
    name: str
    module: str
    method: str
    subject: Literal["institution", "group"]
    inputs: tuple[str, ...]
    measures: tuple[Measure, ...]
    flags: tuple[Flag, ...] = ()
    settings: type[Settings] = Settings
    version: int = 1
    reads_nonbanks: bool = False
    # Why a fit that succeeded may still give a measure no value.
    withholds: str = ""
    needs: str | None = None
    settings_name: str | None = None
    also_affected: Callable[[Any, str], list[str]] | None = None
    reads_sovereign: bool = False
    reach: tuple[Reach, ...] = ()
    arguments: tuple[Any, ...] = ()
    series: tuple[str, ...] = ()
    watches: tuple[str, ...] = ()
    daily: bool = False

    def reach_of(self, topic: str) -> Reach:
        return next((each for each in self.reach if each.topic == topic), Reach(topic))
