import pytest

from bankrisk_dashboard.institution.narrative import Facts, paragraphs
from bankrisk_dashboard.institution.readings import SHARES, SHORT_SPREAD, SPREAD, Reading

BP = {"worse": "higher", "display": {"symbol": "bp", "scale": 1e4, "decimals": 0}}
SIGMA = {"worse": "lower", "display": {"symbol": "σ", "scale": 1, "decimals": 1}}


def reading(gauge, month_ago, week_ago, now, peers=(), year=2024):
    dates = [f"{year}-03-01", f"{year}-03-24", f"{year}-03-31"]
    history = {"dates": dates, "values": [month_ago, week_ago, now]}
    row = {"date": dates[-1], "value": now}
    return Reading(gauge, SIGMA if gauge is SHARES else BP, row, history, dict(enumerate(peers)))


def words(*readings, peers_moved=None):
    facts = Facts({each.gauge: each for each in readings}, peers_moved)
    return " ".join(text for _, text in paragraphs(facts)).replace("\u00a0", " ")


@pytest.mark.parametrize(
    ("peers_moved", "verdict"),
    [(0.0001, "mostly its own"), (-0.002, "mostly its own"), (0.003, "largely shared")],
)
def test_a_move_is_set_against_the_peers_in_proportion(peers_moved, verdict):
    # Up by a half. Peers that go from 70 to 100 bp have moved nearly as much, in far fewer bp.
    spread = reading(SPREAD, 0.07, 0.04, 0.06, peers=(0.005, 0.01, 0.08))
    text = words(spread, peers_moved=peers_moved)
    assert "600 bp a year: more than for 2 of its 3 peers, whose median is 100 bp" in text
    assert "rose 200 bp in a week and fell 100 bp in a month" in text
    assert verdict in text


def test_an_inversion_is_named_only_when_there_is_one():
    spread = reading(SPREAD, 0.01, 0.01, 0.01)
    assert "inverted: one year costs 200 bp" in words(spread, reading(SHORT_SPREAD, 0, 0, 0.02))
    calm = words(spread, reading(SHORT_SPREAD, 0, 0, 0.005))
    assert "inverted" not in calm
    assert "was unchanged in a week" in calm


def test_another_market_is_quoted_only_if_it_is_of_the_same_time():
    spread = reading(SPREAD, 0.01, 0.01, 0.01)
    assert "fell 2.0 σ in a month, and is 3.0 σ" in words(spread, reading(SHARES, 5, 4, 3))
    assert "shares" not in words(spread, reading(SHARES, 5, 4, 3, year=2019))
    assert "no five-year senior CDS quote" in words(reading(SHARES, 5, 4, 3))


def test_a_lower_distance_is_the_riskier():
    assert reading(SHARES, 5, 4, 3, peers=(1, 4, 5)).safer_peers == 2
