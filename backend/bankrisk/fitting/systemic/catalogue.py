"""The systemic index, crisis level and relative risk, from CDS and from options."""

from dataclasses import dataclass, replace
from itertools import pairwise

from pydantic import Field, NonNegativeFloat, field_validator

from bankrisk.fitting.engine.specs import SPREAD, Flag, Measure, Model, Settings, Unit

AS_KNOWN = "_as_known"
_LGD = 0.6
_CRISIS_LEVEL = Unit("level from 0 to 4", "of 4", 1, 0)
_ByBand = tuple[NonNegativeFloat, NonNegativeFloat, NonNegativeFloat, NonNegativeFloat]


class SystemicSettings(Settings):
    band_percentiles: tuple[float, float, float, float] = Field(
        (70, 85, 95, 99),
        description="Each crisis band's percentile, used where the data miss its episode.",
    )
    band_multiples: _ByBand = Field(
        (1.5, 2, 2.5, 3),
        description="The least multiple of the index's lower quartile that a percentile band is.",
    )
    band_floors: _ByBand = Field(
        (0.01, 0.015, 0.02, 0.025),
        description="The least that a percentile band is, as a CDS spread. For options it is the "
        "PD that this spread implies at a 60% LGD.",
    )
    resilient_banks: dict[str, str] = Field(
        {},
        description='The reference bank of a peer group, as {"all": "JPM"}. '
        "A group that is not named takes the bank with the lowest mean.",
    )

    @field_validator("band_percentiles")
    @classmethod
    def _increasing(cls, percentiles: tuple[float, ...]) -> tuple[float, ...]:
        if not all(low < high for low, high in pairwise([0, *percentiles, 100])):
            raise ValueError("they must increase, between 0 and 100")
        return percentiles

    @field_validator("resilient_banks")
    @classmethod
    def _printable(cls, banks: dict[str, str]) -> dict[str, str]:
        if not all(text.isprintable() for pair in banks.items() for text in pair):
            raise ValueError("a name holds a control character")
        return {group.lower(): bank for group, bank in banks.items()}


@dataclass(frozen=True)
class Source:
    """Where a bank's level comes from. `id` is the suffix of the measures built on it.

    `per_spread` is the level that a CDS spread stands for, as a multiple of that spread. A noisy
    level enters the index and the relative spreads as its median over the last `median_days`.
    """

    id: str
    title: str
    noun: str
    unit: Unit
    model: str
    measure: str
    tier: str
    horizon: float | None
    when_absent: str
    inherited_flags: tuple[str, ...] = ()
    per_spread: float = 1.0
    median_days: int = 0


_DOUBTFUL_CHAIN = ("no_low_strike", "forward_mismatch")
CDS = Source(
    id="cds",
    title="CDS",
    noun="five-year CDS spread",
    unit=SPREAD,
    model="hazard",
    measure="cds_spread",
    tier="senior",
    horizon=5.0,
    when_absent="Import five-year senior CDS quotes.",
    inherited_flags=("stale_quote", "source_changed"),
)
OPTIONS = Source(
    id="ipod",
    title="Option PoD",
    noun="option-implied PoD",
    unit=Unit("probability", "bp", 1e4, 1),
    model="ipod",
    measure="ipod_corrected",
    tier="",
    horizon=None,
    when_absent="Import a history of option chains.",
    inherited_flags=("poor_fit", "above_bound", *_DOUBTFUL_CHAIN),
    per_spread=220 / 365 / _LGD,
    median_days=7,
)
OPTION_PD = Source(
    id="option_pd",
    title="Option PD",
    noun="option-implied one-year PD",
    unit=OPTIONS.unit,
    model="option_pd",
    measure="option_pd",
    tier="",
    horizon=None,
    when_absent="Import a history of option chains with expiries of 6 to 18 months.",
    inherited_flags=("poor_fit", "weakly_identified", *_DOUBTFUL_CHAIN),
    per_spread=1 / _LGD,
)
SOURCES = {source.id: source for source in (CDS, OPTIONS, OPTION_PD)}

MEMBERSHIP_CHANGED = Flag(
    "membership_changed",
    "Members changed",
    "Other banks are quoted than on the day before; a jump may be no news.",
)
_FLAGS = (
    MEMBERSHIP_CHANGED,
    Flag(
        "renormalised",
        "Banks missing",
        "A bank that should be quoted is not, and the others' weights were scaled up.",
    ),
    Flag("carried_quote", "Quote carried", "Some bank's level in the index is an earlier day's."),
    Flag("reweighted", "New weights", "A new month's weights took effect; a jump may be no news."),
    Flag(
        "reference_changed",
        "Reference changed",
        "Another bank is the most resilient than on the day before; a jump may be no news.",
    ),
    Flag("short_history", "Short history", "The bank's own mean rests on less than three years."),
)


def _measures(source: Source) -> list[Measure]:
    title, noun, unit = source.title, source.noun, source.unit
    noun += f" (its median over {source.median_days} days)" if source.median_days else ""
    return [
        Measure(
            f"systemic_index_{source.id}",
            f"{title} systemic index",
            f"The mean of each bank's {noun}, weighted by how much it moves with the rest.",
            unit,
            subject="group",
        ),
        Measure(
            f"crisis_level_{source.id}",
            f"{title} crisis level",
            "How many of the four crisis bands the index has reached.",
            _CRISIS_LEVEL,
            subject="group",
        ),
        Measure(
            f"vs_system_{source.id}",
            f"{title} against the system",
            f"The bank's {noun} less the systemic index.",
            unit,
            subject="peer",
        ),
        Measure(
            f"vs_resilient_{source.id}",
            f"{title} against the most resilient bank",
            f"The bank's {noun} less that of the group's most resilient bank.",
            unit,
            subject="peer",
        ),
    ]


def _models(source: Source) -> tuple[Model, Model]:
    """Two, because a correction restates every later day as known, and one day in hindsight."""
    hindsight = Model(
        id=f"systemic_{source.id}",
        name=f"{source.title} systemic index",
        module="bankrisk.fitting.systemic.hindsight",
        arguments=(source,),
        method="systemic-index",
        subject="group",
        inputs=(source.model,),
        measures=tuple(
            replace(m, description=f"{m.description} Past values have hindsight.")
            for m in _measures(source)
        ),
        flags=_FLAGS,
        settings=SystemicSettings,
        settings_name="systemic",
        version=3,
    )
    as_known = [
        replace(
            m,
            id=m.id + AS_KNOWN,
            name=f"{m.name}, as known",
            description=f"{m.description} Each day uses only what was known on it.",
        )
        for m in _measures(source)
    ]
    own_history = Measure(
        f"vs_history_{source.id}",
        f"{source.title} against own history",
        f"The bank's {source.noun} less its own mean over the previous three years.",
        source.unit,
        subject="peer",
    )
    return hindsight, replace(
        hindsight,
        id=hindsight.id + AS_KNOWN,
        name=f"{hindsight.name}, as known",
        module="bankrisk.fitting.systemic.as_known",
        measures=(*as_known, own_history),
        version=2,
    )


MODELS = tuple(model for source in SOURCES.values() for model in _models(source))
