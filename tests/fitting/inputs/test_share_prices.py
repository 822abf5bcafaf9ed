"""Neither a split nor a change of source is a return."""

import numpy as np
import pandas as pd
import pytest

from bankrisk.fitting.inputs.share_prices import read_prices

DATES = pd.bdate_range("2024-01-01", periods=30)
TRUE = pd.Series(100 * np.exp(0.05 * np.sin(np.arange(30))), DATES).round(2)
SHARES = np.where(np.arange(30) >= 15, 3, 1)


def plain(prices, **columns):
    rows = {"date": prices.index, "institution": "JPM", "share_price": prices.to_numpy()}
    return pd.DataFrame(rows | columns)


def yahoo(closes, adjusted):
    same = dict.fromkeys(["Open", "High", "Low", "Close"], closes.to_numpy())
    rows = {"Date": closes.index, **same, "Volume": 1, "Adj Close": adjusted.to_numpy()}
    return pd.DataFrame(rows)[::-1]


def prices_of(service):
    with service.engine.connect() as connection:
        return read_prices(connection, ["JPM"])["JPM"].to_numpy()


def test_a_split_is_read_off_the_adjusted_close_and_not_applied_to_an_adjusted_source(service):
    service.load(yahoo(TRUE / SHARES, TRUE / 3), name="JPM.csv")
    assert prices_of(service) == pytest.approx(TRUE.to_numpy())
    service.load(plain(TRUE))
    assert prices_of(service) == pytest.approx(TRUE.to_numpy())


def test_a_split_is_read_off_the_market_capitalisation_but_a_crash_is_not(service):
    crash = np.where(np.arange(30) >= 25, 0.5, 1)
    service.load(plain(TRUE * crash / SHARES, market_cap_m=(TRUE * crash * 3000).to_numpy()))
    assert prices_of(service) == pytest.approx((TRUE * crash).to_numpy())


def test_sources_on_different_bases_join_without_a_jump(service):
    service.load(plain(TRUE), source="one")
    service.load(plain(1.3 * TRUE[10:20]), source="other")
    assert prices_of(service) == pytest.approx(TRUE.to_numpy())


@pytest.mark.parametrize(
    "days", [np.arange(30) != 12, np.arange(30) % 5 == 4], ids=["gap", "weekly"]
)
def test_a_day_that_another_source_fills_has_its_return_counted_once(service, days):
    service.load(plain(TRUE), source="one")
    service.load(plain(1.3 * TRUE[days]), source="other")
    prices = prices_of(service)
    assert prices / prices[0] == pytest.approx(TRUE.to_numpy() / TRUE.iloc[0])


@pytest.mark.parametrize(
    "theirs",
    [[27, *range(30, 60)], [20, *range(24, 34)], [*range(1, 60, 2)]],
    ids=["a day, then all", "a day, then ten", "every other day"],
)
@pytest.mark.parametrize("fall", [0.6, 0.88])
def test_sources_on_one_basis_that_share_no_day_lose_no_return(service, theirs, fall):
    days = pd.Series(np.arange(60), pd.bdate_range("2024-01-01", periods=60))
    true = (100 * 1.01**days * np.where(days >= 30, fall, 1)).round(2)[~days.isin([12, 45])]
    service.load(plain(true[~days.isin(theirs)]), source="one")
    service.load(plain(true[days.isin(theirs)]), source="other", confirm=True)
    assert prices_of(service) == pytest.approx(true.to_numpy())


def test_a_weekly_source_on_a_drifting_basis_adds_no_return_however_far_back_it_is_read(service):
    dates = pd.bdate_range("2024-01-01", periods=200)
    true = pd.Series(100 * np.exp(np.random.default_rng(0).normal(0, 0.01, 200).cumsum()), dates)
    others = np.arange(200) % 5 == 4
    drifting = true * np.linspace(1.02, 1.12, 200)
    sources = {"one": true[~others].round(2), "other": drifting[others].round(2)}
    for name, prices in sources.items():
        service.load(plain(prices), source=name)
    expected = sources["one"].reindex(dates).ffill().pct_change().tail(99).to_numpy()
    with service.engine.connect() as connection:
        for first in (None, dates[100].date()):
            returns = read_prices(connection, ["JPM"], first)["JPM"].pct_change()
            assert returns.tail(99).to_numpy() == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("basis", "is_return"), [(1.06, True), (4, False)])
@pytest.mark.parametrize("first", [None, DATES[18].date()])
def test_a_source_that_takes_over_gives_one_return_whether_or_not_a_split_was_read(
    service, first, basis, is_return
):
    quoted = TRUE / SHARES
    service.load(plain(quoted[:22], market_cap_m=(TRUE * 3000).to_numpy()[:22]), source="one")
    service.load(plain(basis * quoted[22:]), source="other")
    with service.engine.connect() as connection:
        prices = read_prices(connection, ["JPM"], first)["JPM"]
    move = basis * quoted.iloc[22] / quoted.iloc[21] if is_return else 1
    assert prices[DATES[22]] / prices[DATES[21]] == pytest.approx(move)
