import pytest

from bankrisk_dashboard.common.formatting import difference, quantity

CHANCE = {"unit": "probability", "display": {"symbol": "%", "scale": 100, "decimals": 2}}


@pytest.mark.parametrize(
    ("value", "text"),
    [(1e-20, "<0.01%"), (1e-4, "0.01%"), (0.5, "50.00%"), (0.9999, "99.99%"), (1, ">99.99%")],
)
def test_a_probability_is_not_rounded_to_impossible_or_certain(value, text):
    assert quantity(value, CHANCE) == text


def test_a_small_change_in_one_is_no_change():
    assert difference(1e-9, CHANCE) == "0.00\u00a0pp"
