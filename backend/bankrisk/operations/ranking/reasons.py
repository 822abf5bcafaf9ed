"""Why a bank stands where it does, in one sentence."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from bankrisk.fitting.inputs.estimate_grids import IMPLAUSIBLE
from bankrisk.fitting.ranking.signals import SIGNALS

# A signal is worth a mention in the worst or the best third of the banks that have it.
_NOTABLE = 1 / 3
Reading = dict[str, Any]


def reason(evidence: Sequence[Reading]) -> str:
    """`evidence` has the worst signal first."""
    compared = [each for each in evidence if each["of"] > 1]
    if not compared:
        return _sentence(f"{_value(evidence[0])}, but no other bank has that to compare it with")
    worst, best = compared[0], compared[-1]
    if _share(worst) > _NOTABLE:
        return f"Nothing stands out. At worst, {_placed(worst)}."
    others = [each for each in compared[1:] if _share(each) <= _NOTABLE]
    # Another kind of evidence, or another topic, says more than the same again.
    second = min(others, key=lambda each: _likeness(each, worst), default=None)
    text = _placed(worst) + (f" and {_placed(second)}" if second else "")
    return _sentence(text + (f", but {_placed(best)}" if _share(best) >= 1 - _NOTABLE else ""))


def _likeness(one: Reading, other: Reading) -> int:
    first, second = SIGNALS[one["signal"]], SIGNALS[other["signal"]]
    return (first.kind == second.kind) + (first.topic == second.topic)


def _share(reading: Reading) -> float:
    return float((reading["place"] - 0.5) / reading["of"])


def _value(reading: Reading) -> str:
    signal = SIGNALS[reading["signal"]]
    doubt = " on a doubtful quote" if IMPLAUSIBLE.intersection(reading["flags"]) else ""
    return signal.phrase.format(signal.shown(reading["value"])) + doubt


def _placed(reading: Reading) -> str:
    place, count = reading["place"], reading["of"]
    end, place = ("worst", place) if 2 * place <= count + 1 else ("best", count + 1 - place)
    return f"{_value(reading)} ({f'{_ordinal(place)} ' if place > 1 else ''}{end} of {count:,})"


@cache
def _ordinal(number: int) -> str:
    endings = {} if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}
    return f"{number:,}{endings.get(number % 10, 'th')}"


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
