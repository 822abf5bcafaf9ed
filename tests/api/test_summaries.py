"""Summaries for charts, against pandas on the same estimates."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bankrisk.operations.estimates import peers
from bankrisk.operations.estimates.thinning import thinned
from tests.support.made_up import cds_history, curve

SPREAD = {"measure": "cds_spread"}
BANKS = ("ALPHA", "BETA", "GAMMA", "WEEKLY", "FAILED")


@pytest.fixture(scope="module")
def market(module_service):
    quotes = cds_history(BANKS, days=200).query("tenor in ('1Y', '5Y')")
    off_day = (quotes["institution"] == "WEEKLY") & (quotes["date"].dt.day_of_week != 2)
    gone = (quotes["institution"] == "FAILED") & (quotes["date"] > "2020-05-29")
    late = (quotes["institution"] == "BETA") & (quotes["date"] < "2020-02-03")
    module_service.load(quotes[~(off_day | gone | late)], name="desk.csv")
    module_service.fit("hazard")
    return module_service


@pytest.fixture(scope="module")
def panel(market):
    rows = market.estimates("cds_spread", horizon=5).astype({"date": "datetime64[s]"})
    return rows.pivot(index="date", columns="institution", values="value")


def quartiles(panel):
    carried = panel.asfreq("D").ffill(limit=35, limit_area="inside").loc[panel.index]
    return carried.quantile([0.25, 0.5, 0.75], axis=1).T


def as_series(line, values="values"):
    return pd.Series(line[values], pd.to_datetime(line["dates"]))


def test_quartiles_carry_a_weekly_quote_but_not_a_failed_bank(market, panel):
    found = market.get("/estimates/comparison", start="2020-03-02", **SPREAD)["peers"]
    wanted = quartiles(panel).loc["2020-03-02":]
    assert found["dates"] == wanted.index.strftime("%F").tolist()
    assert np.allclose([found["lower"], found["median"], found["upper"]], wanted.T, rtol=1e-12)
    assert (found["banks"][0], found["banks"][-1], found["sampled"]) == (5, 3, False)


def test_a_large_group_is_read_on_some_days_only_and_is_exact_on_them(market, panel, monkeypatch):
    monkeypatch.setattr(peers, "_MOST_PROBES", 1)
    found = market.get("/estimates/comparison", points=500, **SPREAD)["peers"]
    assert (len(found["dates"]), found["sampled"]) == (24, True)
    median = as_series(found, "median")
    assert median.index[[0, -1]].equals(panel.index[[0, -1]])
    assert np.allclose(median, quartiles(panel)[0.5][median.index], rtol=1e-12)


@pytest.mark.parametrize(("scale", "relative"), [("ratio", np.divide), ("difference", np.subtract)])
def test_a_bank_against_the_median_on_its_own_days(market, panel, scale, relative):
    found = market.get("/estimates/comparison", institution="weekly", scale=scale, **SPREAD)
    wanted = relative(panel["WEEKLY"], quartiles(panel)[0.5]).dropna()
    assert np.allclose(as_series(found["lines"][0]), wanted, rtol=1e-12)
    assert set(found["peers"]["median"]) == {relative(1.0, 1.0)}


def test_lines_are_rebased_on_the_first_day_that_all_have(market, panel):
    query = {"institution": "ALPHA,BETA", "scale": "rebased"} | SPREAD
    reply = market.http.get("/estimates/comparison", params=query).json()
    assert reply["meta"]["base_date"] == "2020-02-03"
    for line in reply["data"]["lines"]:
        own = panel[line["institution"]].dropna()
        assert np.allclose(as_series(line), own / own["2020-02-03"], rtol=1e-12)


def test_the_cross_section_pages_from_the_riskiest_and_puts_an_old_value_last(market, panel):
    last = panel.ffill().iloc[-1].drop("FAILED").sort_values(ascending=False)
    reply = market.http.get("/estimates/cross-section", params=SPREAD).json()
    assert [row["institution"] for row in reply["data"]] == [*last.index, "FAILED"]
    assert [row["current"] for row in reply["data"]] == [True] * 4 + [False]
    wanted = {"total": 5, "current": 4, "tier": "senior", "horizon": 5, "horizons": [1, 5]}
    assert reply["meta"].items() >= wanted.items()
    page = market.get("/estimates/cross-section", limit=2, offset=1, **SPREAD)
    assert page == reply["data"][1:3]
    pairs = market.get("/estimates/cross-section", against="cds_pd", against_horizon=1, **SPREAD)
    (pd_,) = market.get("/estimates/latest", measure="cds_pd", horizon=1, institution=last.index[0])
    assert (len(pairs), pairs[0]["against"]) == (4, pd_)


def test_the_peer_curve_and_the_means(market, panel):
    points = market.get("/estimates/peer-curve", **SPREAD)
    assert [(point["horizon"], point["banks"]) for point in points] == [(1, 4), (5, 4)]
    assert points[1]["median"] == pytest.approx(panel.ffill().iloc[-1].drop("FAILED").median())
    query = {"institution": ["FAILED", "ALPHA"], "cells": 20} | SPREAD
    reply = market.http.get("/estimates/means", params=query).json()
    failed, alpha = reply["data"]
    cell = panel["ALPHA"][panel.index > panel.index[-1] - pd.Timedelta(days=reply["meta"]["days"])]
    assert len(reply["meta"]["dates"]) == len(alpha["values"]) == 20
    assert (failed["values"][-1], alpha["values"][-1]) == (None, pytest.approx(cell.mean()))


def test_sources_are_those_of_the_bank_and_period(market):
    (found,) = market.get("/estimates/sources", model="cds_pd", institution="FAILED")
    assert found == {"table": "cds_quotes", "source": "plain", "files": ["desk.csv"]}
    later = {"institution": "FAILED", "start": "2020-06-01"}
    assert market.get("/estimates/sources", model="hazard", **later) == []


def test_a_few_quoted_banks_are_read_whole_among_many_without_quotes(service):
    ratios = (f"2020-03-31,B{number:02},9" for number in range(20))
    service.load("\n".join(["date,institution,equity_to_assets_pct", *ratios]))
    for day in (1, 2, 3):
        quote = f"date,institution,tenor,spread_bp\n2020-04-0{day},B03,5Y,90"
        service.load(quote, name=f"{day}.csv")
    (found,) = service.get("/estimates/sources", model="hazard", institution="all")
    assert found["files"] == ["3.csv", "2.csv", "1.csv"]


def test_quartiles_that_would_take_long_can_be_left_for_a_second_request(market, monkeypatch):
    def ask(**query):
        query |= {"measure": "cds_hazard", "institution": "ALPHA"}
        reply = market.http.get("/estimates/comparison", params=query).json()
        return reply["meta"]["pending"], len(reply["data"]["peers"]["dates"]) > 0

    monkeypatch.setattr(peers, "_MOST_READ_AT_ONCE", 2)
    assert [ask(wait=False), ask(), ask(wait=False)] == [(True, False), *[(False, True)] * 2]


def test_the_index_s_cached_panel_gives_the_same_quartiles(service, monkeypatch):
    quotes = cds_history(BANKS, days=90).query("tenor == '5Y'")
    service.load(quotes[(quotes["institution"] != "FAILED") | (quotes["date"] < "2020-04-01")])
    service.fit("hazard")
    query = {"start": "2020-02-03", "end": "2020-04-20"} | SPREAD
    read = service.get("/estimates/comparison", **query)
    service.fit("systemic_cds")
    monkeypatch.setattr(peers, "_from_estimates", None)
    assert service.get("/estimates/comparison", **query) == read
    assert read["peers"]["banks"][::55] == [5, 4]
    service.load(quotes.query("institution == 'ALPHA'").assign(institution="NEWCOMER"))
    service.fit("hazard")
    assert service.get("/estimates/comparison", **query)["peers"]["banks"][::55] == [6, 5]


def test_a_remembered_answer_gives_way_to_a_new_fit_but_not_as_of_before(service):
    def load(**spreads):
        service.load(pd.concat(curve("2024-01-02", b, {"5Y": s}) for b, s in spreads.items()))
        service.fit("hazard")

    def median(**query):
        return service.get("/estimates/comparison", **SPREAD, **query)["peers"]["median"]

    load(ALPHA=100, BETA=200, GAMMA=300)
    before = service.now()
    assert median() == [0.02]
    load(BETA=250)
    assert (median(), median(as_of=before)) == ([0.025], [0.02])


@given(st.integers(300, 9000), st.integers(0, 100))
def test_thinning_keeps_lone_peaks_the_ends_and_the_edges_of_a_gap(count, seed):
    random = np.random.default_rng(seed)
    days = pd.bdate_range("1995-01-02", periods=count + count // 10).date.tolist()
    del days[count // 2 : count // 2 + count // 10]
    values = random.normal(size=count)
    peak, trough = random.choice(count, 2, replace=False)
    values[[peak, trough]] = 50, -50
    kept = thinned({"dates": days, "values": values.tolist()}, 200)
    wanted = (0, peak, trough, count // 2 - 1, count // 2, count - 1)
    assert {days[place] for place in wanted} <= set(kept["dates"])
    assert dict(zip(kept["dates"], kept["values"], strict=True)).items() <= set(
        zip(days, values, strict=True)
    )
    assert len(kept["dates"]) <= 204


def test_a_months_mean_is_of_every_value_in_it_and_dated_at_the_last(market, panel):
    found = pd.DataFrame(market.get("/estimates/by-kind", **SPREAD))
    values = panel.stack().dropna().reset_index(name="value")
    wanted = values.groupby(values["date"].dt.to_period("M")).agg({"date": "max", "value": "mean"})
    assert set(found["kind"]) == {"bank"}
    assert found["date"].tolist() == wanted["date"].dt.strftime("%F").tolist()
    assert np.allclose(found["value"], wanted["value"], rtol=1e-12)
