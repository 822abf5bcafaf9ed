import json

import pytest

from tests.compatibility.quant_names import accepts_every_call, offered
from tests.compatibility.record import QUANT


def test_every_released_name_is_still_offered_and_takes_the_same_calls():
    now, released = offered(), json.loads(QUANT.read_text())
    assert sorted(released.keys() - now.keys()) == []
    changed = {
        name: now[name]
        for name, call in released.items()
        if call is not None and not accepts_every_call(now[name] or [], call)
    }
    assert changed == {}


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        (["a", "b=", "*c="], True),
        (["a=", "b=", "d=", "c="], True),
        (["a", "b=", "*c=", "*d"], False),
        (["a", "b", "*c="], False),
        (["b=", "a=", "*c="], False),
        (["a", "*b=", "*c="], False),
        (["a", "b="], False),
    ],
)
def test_only_additions_with_defaults_are_accepted(new, fits):
    assert accepts_every_call(new, ["a", "b=", "*c="]) is fits
