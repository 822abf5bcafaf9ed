import pytest

from bankrisk_dashboard.importing.names import _are_alike


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [
        ("quarrendale foods", "quarrendale motors", False),
        ("quarrendale tire rubbe", "quarrendale tire rubber", True),
        ("quarrendale", "quarrendale inc", True),
        ("quarendale bank", "quarrendale bank", True),
        ("quarrendale and company", "quarrendale company", True),
        ("bank of new quarrendale corp", "bank of new quarrendale corporation", True),
        ("fund 1", "fund 2", False),
    ],
)
def test_names_are_alike_if_they_differ_by_a_slip_or_an_ending(first, second, alike):
    assert _are_alike(first, second) is alike
