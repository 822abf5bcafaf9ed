"""Why a bank stands where it does, in a sentence or two."""

from collections.abc import Sequence
from functools import cache, lru_cache

from bankrisk.fitting.inputs.estimate_grids import IMPLAUSIBLE
from bankrisk.fitting.ranking.signals import SIGNALS
from bankrisk.operations.ranking.readings import Reading

# A signal is worth a mention in the worst or the best third of the banks that have it.
_NOTABLE = 1 / 3


def reason(evidence: Sequence[Reading]) -> str:
    """`evidence` has the worst signal first."""
    compared = [each for each in evidence if each["of"] > 1]
    alone: dict[str, Reading] = {}
    for each in evidence:
        if each["of"] == 1:
            alone.setdefault(each["kind"], each)
    if not alone:
        return _among_peers(compared)
    # However alarming, these score as typical.
    values, which = " and ".join(map(_value, alone.values())), "these" if len(alone) > 1 else "that"
    lone = _sentence(f"{values}, but no other bank has {which} to compare it with")
    return f"{_among_peers(compared)} {lone}" if compared else f"{lone} Its place says nothing."


def _among_peers(compared: Sequence[Reading]) -> str:
    worst, best = compared[0], compared[-1]
    if _share(worst) > _NOTABLE:
        return f"Nothing stands out. At worst, {_placed(worst)}."
    others = [each for each in compared[1:] if _share(each) <= _NOTABLE]
    signal = worst["signal"]
    # Another kind of evidence, or another topic, says more than the same again.
    second = min(others, key=lambda each: _likeness(each["signal"], signal), default=None)
    text = _placed(worst) + (f" and {_placed(second)}" if second else "")
    return _sentence(text + (f", but {_placed(best)}" if _share(best) >= 1 - _NOTABLE else ""))


@cache
def _likeness(one: str, other: str) -> int:
    first, second = SIGNALS[one], SIGNALS[other]
    return (first.kind == second.kind) + (first.topic == second.topic)


def _share(reading: Reading) -> float:
    return float((reading["place"] - 0.5) / reading["of"])


def _value(reading: Reading) -> str:
    signal = SIGNALS[reading["signal"]]
    doubt = " on a doubtful quote" if IMPLAUSIBLE.intersection(reading["flags"]) else ""
    return signal.phrase.format(signal.shown(reading["value"])) + doubt


def _placed(reading: Reading) -> str:
    return f"{_value(reading)} ({_place(reading['place'], reading['of'])})"


@lru_cache(maxsize=20_000)
def _place(place: int, count: int) -> str:
    end, place = ("worst", place) if 2 * place <= count + 1 else ("best", count + 1 - place)
    return f"{f'{_ordinal(place)} ' if place > 1 else ''}{end} of {count:,}"


def _ordinal(number: int) -> str:
    endings = {} if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}
    return f"{number:,}{endings.get(number % 10, 'th')}"


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
