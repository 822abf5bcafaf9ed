"""Simulated chains from the upload to the estimates."""

import math

import numpy as np
import pandas as pd
import pytest

from bankrisk.quant.options import OneYearCds, flat_discount
from tests.support.made_up import curve, flat_rates
from tests.support.option_files import plain_chain, yahoo_chain

DAYS = ["2024-01-08", "2024-01-09", "2024-01-10", "2024-01-11"]
MONDAY = DAYS[0]


def values(service, measure):
    return service.estimates(measure, institution="ALPHA")["value"].to_numpy()


def flags(service, measure):
    return set(service.estimates(measure, institution="ALPHA")["flags"].iloc[-1])


def note(service, model):
    return service.get("/day-notes", institution="ALPHA", model=model)[0]


def last_fit(service, model):
    return service.get("/fits", model=model, institution="ALPHA", latest=True)[0]


def choose(service, model, **settings):
    response = service.http.patch(f"/models/{model}/settings", json=settings)
    assert response.status_code == 200, response.text


def load_jump(service):
    """The hazard rate goes from 3% to 30% on the third day."""
    hazards = zip(DAYS, (0.03, 0.03, 0.3, 0.3), strict=True)
    service.load(pd.concat(plain_chain(d, h, seed=n) for n, (d, h) in enumerate(hazards)))
    service.load(flat_rates([MONDAY], 4.0))


def test_a_jump_in_the_hazard_rate_shows_on_its_day_and_the_papers_scheme_misses_it(service):
    load_jump(service)
    service.fit("option_pd")
    pds = values(service, "option_pd")
    assert -np.log1p(-pds[:2]) == pytest.approx(0.03, abs=0.015)
    assert -np.log1p(-pds[2:]) == pytest.approx(0.3, abs=0.03)
    assert (values(service, "option_pd_low") <= pds).all()
    assert (values(service, "option_pd_high") >= pds).all()

    choose(service, "option_pd", scheme="paper")
    service.fit("option_pd")
    assert values(service, "option_pd")[-1] < 0.1
    assert "paper_scheme" in flags(service, "option_pd")
    service.load(plain_chain("2024-01-12", 0.3))
    service.fit("option_pd")
    assert len(values(service, "option_pd")) == 5
    assert values(service, "option_pd")[-1] < 0.1


def test_a_new_day_and_a_correction_leave_the_other_days_alone(service):
    load_jump(service)
    service.fit("ipod", "option_pd")
    before, then = values(service, "ipod_corrected"), service.now()
    for day in ("2024-01-12", DAYS[1]):
        service.load(plain_chain(day, 0.1))
        fits = service.fit("ipod", "option_pd")
        spans = {(f["first_date"], f["last_date"]) for f in fits if f["status"] == "fitted"}
        assert spans == {(day, day)}
    assert values(service, "ipod_corrected")[1] > 2 * before[1]
    assert service.estimates("ipod_corrected", as_of=then)["value"].tolist() == before.tolist()


def test_a_days_note_accounts_for_every_quote_and_holds_the_density(service):
    chain = plain_chain(MONDAY, 0.1, days=(30, 190, 370))
    chain.loc[(chain["strike"] == 70) & (chain["right"] == "call"), "bid"] = 9.0
    service.load(chain)
    service.fit("ipod")
    details = note(service, "entropy")["details"]
    dropped = {entry["reason"]: entry["quotes"] for entry in details["cleaning"]["dropped"]}
    assert (dropped["other_expiry"], dropped["crossed"]) == (100, 1)
    assert details["cleaning"]["kept"] + sum(dropped.values()) == len(chain)
    assert len(details["quotes"]["model"]) == details["cleaning"]["kept"]

    density = details["density"]
    prices = np.linspace(0, density["prices"][-1], 50_001)
    heights = np.exp(np.interp(prices, density["prices"], density["log_density"]))
    assert np.trapezoid(heights, prices) + density["default_mass"] == pytest.approx(1, abs=1e-4)
    assert np.trapezoid(heights * prices, prices) == pytest.approx(density["forward"], rel=1e-4)

    (pod,) = values(service, "ipod")
    assert 0.5 * -math.expm1(-0.1 * 190 / 365) < pod < values(service, "ipod_bound")[0]
    assert values(service, "ipod_corrected") == pytest.approx(1 - (1 - pod) ** (220 / 190))
    assert flags(service, "ipod_corrected") == {"assumed_rate", "constant_hazard"}
    choose(service, "entropy", scale="dollar")
    service.fit("ipod")
    assert note(service, "entropy")["details"]["density"]["prices"][-1] == pytest.approx(850)


@pytest.mark.parametrize("order", [1, -1])
def test_the_last_sound_snapshot_stands_alone_for_its_day(service, order):
    close = plain_chain(MONDAY, 0.03)
    service.load(close.assign(institution="BETA"))
    snapshots = [
        yahoo_chain(plain_chain(MONDAY, 0.3, days=(182, 190, 280)), f"{MONDAY}T10:00:00-05:00"),
        yahoo_chain(close, f"{MONDAY}T21:30:00Z"),
        yahoo_chain(close.assign(bid=0.0, ask=0.0), f"{DAYS[1]}T04:13:00-05:00"),
    ]
    for snapshot in snapshots[::order]:
        service.load(snapshot)
        service.fit("entropy")
    pods = service.estimates("ipod")
    assert pods["date"].tolist() == [MONDAY, MONDAY]
    assert pods["value"].nunique() == 1
    quotes = service.get("/options/quotes", institution="alpha", date=MONDAY)
    assert len(quotes) == 3 * len(close)
    assert {quote["fetched_at"] for quote in quotes if quote["used"]} == {f"{MONDAY}T21:30:00Z"}


def test_adjusted_contracts_alone_and_a_bank_without_options_get_reasons(service):
    service.load(yahoo_chain(plain_chain(MONDAY, 0.03), f"{MONDAY}T12:00", root="ALPHA1"))
    service.load(curve(MONDAY, "BETA", {"5Y": 100}))
    fits = [f for f in service.fit("ipod", "implied_lgd") if f["model"] != "hazard"]
    assert len(fits) == 8
    for fit in fits:
        cause = "adjusted or mini" if fit["institution"] == "ALPHA" else "No option quotes"
        assert cause in fit["reason"]


def test_calls_alone_fit_from_the_files_dividend_yield(service):
    service.load(plain_chain(MONDAY, 0.1).query("right == 'call'").assign(dividend_yield_pct=3))
    service.load(flat_rates([MONDAY], 4.0))
    service.fit("option_pd")
    assert values(service, "option_pd") == pytest.approx(-math.expm1(-0.1), abs=0.015)
    assert {"calls_only", "assumed_forward"} <= flags(service, "option_pd")
    assert not len(values(service, "option_pd_bound"))


def test_the_lgd_follows_the_cds_the_ted_spread_and_the_sovereign(service):
    service.load("institution,name,country,kind\nALPHA,Alpha,IT,bank\nITALY,Italy,,nonbank\n")
    service.load(plain_chain(DAYS[1], 0.1))
    service.load(flat_rates([MONDAY], 4.0))
    service.fit("implied_lgd")
    assert "tenor 1Y" in last_fit(service, "implied_lgd")["reason"]

    spread = OneYearCds(flat_discount(0.04)).par_spread(0.1, lgd=0.2)
    service.load(curve(DAYS[1], "ALPHA", {"1Y": spread * 1e4}))
    service.fit("implied_lgd")
    (lgd,) = values(service, "implied_lgd")
    assert lgd == pytest.approx(0.2, abs=0.01)
    assert values(service, "implied_lgd_floor") < lgd
    assert values(service, "benchmark_pd") == pytest.approx(spread / 0.6, rel=0.03)
    assert values(service, "option_pd_ratio") == pytest.approx(3, rel=0.06)
    assert "no_counterparty_risk" in flags(service, "implied_lgd")
    low, high = note(service, "implied_lgd")["details"]["lgd_interval"]
    assert low < lgd < high

    service.load(f"date,ted_spread_bp\n{MONDAY},240\n")
    service.fit("implied_lgd")
    assert "no_counterparty_risk" not in flags(service, "implied_lgd")
    assert values(service, "implied_lgd_riskless_seller") == pytest.approx(lgd)
    assert 1.005 * lgd < values(service, "implied_lgd") < 1.03 * lgd

    service.load(curve(MONDAY, "Italy", {"5Y": 250}))
    service.fit("implied_lgd")
    assert "sovereign_shift" in flags(service, "implied_lgd")
    assert values(service, "implied_lgd_riskless_seller") == pytest.approx(lgd / 1.25, rel=0.02)

    service.fit("ipod")
    service.load(curve("2024-03-01", "ALPHA", {"1Y": 90}))
    service.load(flat_rates(["2024-03-01"], 1.0))
    fits = service.fit("ipod", "implied_lgd", institutions=["ALPHA"])
    assert {fit["model"] for fit in fits} == {"hazard"}, (
        "news of a day without options changes nothing"
    )


def test_the_lgd_follows_an_edit_that_gives_a_bank_its_sovereign_or_takes_it_away(service):
    service.load("institution,name,country,kind\nALPHA,Alpha,IT,bank\nTESORO,Tesoro,,nonbank\n")
    service.load(plain_chain(DAYS[1], 0.1))
    service.load(pd.concat(curve(DAYS[1], name, {"1Y": 200}) for name in ("ALPHA", "TESORO")))

    def is_shifted():
        service.fit("implied_lgd")
        return "sovereign_shift" in flags(service, "implied_lgd")

    assert not is_shifted()
    service.http.patch("/institutions/TESORO", json={"add_aliases": ["Italy"]})
    assert is_shifted()
    service.http.patch("/institutions/ALPHA", json={"country": "FR"})
    assert not is_shifted()
    service.load("institution,name,country\nALPHA,Alpha,IT\n")
    assert is_shifted()


@pytest.mark.parametrize("jump", ["a split", "a holiday filled by another source"])
def test_a_jump_that_is_no_return_leaves_the_historical_volatility_alone(service, jump):
    dates = pd.bdate_range(end=MONDAY, periods=30)
    returns = np.random.default_rng(1).normal(0, 0.02, 30)
    rows = pd.DataFrame({"date": dates, "institution": "ALPHA"})
    rows["share_price"] = 50 * np.exp(returns.cumsum())
    if jump == "a split":
        rows["market_cap_m"] = 100 * rows["share_price"]
        rows.loc[:19, "share_price"] *= 2
    else:
        service.load(rows.assign(share_price=10 * rows["share_price"]), source="other")
        rows = rows.drop(20)
    service.load(rows, confirm=True)
    service.load(plain_chain(MONDAY, 0.03))
    choose(service, "option_pd", volatility="historical")
    service.fit("option_pd")
    historical = returns[-20:].std(ddof=1) * 252**0.5
    assert note(service, "option_pd")["details"]["volatility"] == pytest.approx(historical)


def test_rates_calibrate_hull_white_once_and_prices_give_the_historical_volatility(service):
    dates, random = pd.bdate_range(end=MONDAY, periods=120), np.random.default_rng(1)
    tenors, shocks = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10]), random.normal(0, 261**-0.5, 120)
    zeros = 4 + np.outer(shocks.cumsum(), -np.expm1(-0.3 * tenors) / (0.3 * tenors))
    grid = pd.DataFrame(zeros, dates, [f"{years * 12:.0f}M" for years in tenors])
    rates = grid.rename_axis(index="date", columns="tenor").stack().reset_index(name="rate_pct")
    service.load(plain_chain(MONDAY, 0.03))
    choose(service, "option_pd", volatility="historical")
    service.fit("option_pd")
    assert "21 days of changing share prices" in last_fit(service, "option_pd")["reason"]

    prices = 50 * np.exp(-0.3 * shocks.cumsum())
    service.load(pd.DataFrame({"date": dates, "institution": "ALPHA", "share_price": prices}))
    service.fit("option_pd")
    assert "fixed_rates" in flags(service, "option_pd")
    historical = 0.3 * shocks[-20:].std(ddof=1) * 252**0.5
    assert note(service, "option_pd")["details"]["volatility"] == pytest.approx(historical)

    service.load(rates.assign(currency="USD", kind="zero"))
    service.fit("option_pd")
    fit = last_fit(service, "option_pd")
    assert fit["parameters"]["mean_reversion"] == pytest.approx(0.3, rel=1e-3)
    realised = np.sqrt((shocks[1:] ** 2).sum() * 365 / (dates[-1] - dates[0]).days) / 100
    assert fit["parameters"]["volatility"] == pytest.approx(realised, rel=1e-3)
    assert fit["parameters"]["correlation"] == pytest.approx(-1)
    assert "fixed_rates" not in flags(service, "option_pd")
    service.load(plain_chain(DAYS[1], 0.03))
    service.fit("option_pd")
    assert last_fit(service, "option_pd")["calibration_id"] == fit["id"]
