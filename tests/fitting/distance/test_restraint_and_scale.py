"""Distances that the curves do not identify, that come from junior debt, or on a group's scale."""

from pathlib import Path

import numpy as np
import pytest

from bankrisk.quant import curve_models
from tests.support.made_up import cds_history

# Made up: a curve of one shape, scaled up and down. Left free, its lag runs to 30 years.
PROPORTIONAL = Path(__file__).with_name("proportional-curves.csv")
ENDS = ("distance_to_default_low", "distance_to_default", "distance_to_default_high")


def last_fit(service, model, subject):
    return service.get("/fits", model=model, institution=subject, latest=True)[0]


def test_proportional_curves_give_a_flagged_distance_on_other_banks_scale(service):
    service.load(PROPORTIONAL, institution="ALDR")
    service.fit("distance")
    low, middle, high = (service.estimates(name) for name in ENDS)
    assert len(low) == len(middle) == 160
    assert ((low["value"] < middle["value"]) & (middle["value"] < high["value"])).all()
    assert 1 < low["value"].min() < high["value"].max() < 10
    assert all("restrained_calibration" in flags for flags in middle["flags"])
    fit = last_fit(service, "distance", "ALDR")
    set_aside = fit["calibration_diagnostics"]["unrestrained"]
    assert (fit["parameters"]["lag"], set_aside["lag"]) == (3, 30)


def test_junior_curves_serve_until_there_is_a_senior_history(service):
    quotes = cds_history(["ALPHA"])
    service.load(quotes.assign(tier="sub", spread_bp=quotes["spread_bp"] * 4 / 3))
    service.load(quotes[quotes["tenor"] == "5Y"])
    service.fit("distance")
    junior = service.estimates("distance_to_default")
    assert all("junior_curve" in flags for flags in junior["flags"])
    (history,) = service.get("/curve-models/history", institution="ALPHA", model="df")
    assert history["states"] == junior["value"].tolist()
    summaries = last_fit(service, "distance", "ALPHA")["calibration_diagnostics"]
    assert {row["tier"] for row in summaries["summary_statistics"]} == {"subordinated"}

    service.load(quotes)
    service.fit("distance")
    senior = service.estimates("distance_to_default")
    assert not any("junior_curve" in flags for flags in senior["flags"])
    # The two tiers' spreads differ as their assumed losses do, so they tell of one default rate.
    assert senior["value"].tolist() == pytest.approx(junior["value"].tolist(), rel=0.01)


def test_the_comparable_distance_reads_the_quotes_with_the_median_parameters(service):
    service.load(cds_history(["ALPHA"]))
    service.fit("peer_distance")
    assert "two banks" in last_fit(service, "peer_distance", "all")["reason"]
    for banks in (["ALPHA", "BETA"], ["ALPHA", "BETA", "GAMMA"]):
        service.load(cds_history(banks))
        service.fit("peer_distance")
    own = [last_fit(service, "distance", bank)["parameters"] for bank in banks]
    common = last_fit(service, "peer_distance", "all")["parameters"]
    assert common["lag"] == pytest.approx(np.median([each["lag"] for each in own]), abs=0.05)
    assert common["drift"] == pytest.approx(np.median([each["drift"] for each in own]), abs=0.005)
    (history,) = service.get("/curve-models/history", institution="ALPHA", model="df")
    expected = curve_models.track("df", common, own[0]["weights"], np.array(history["market"]))
    found = service.estimates("comparable_distance", institution="ALPHA")["value"]
    assert found.tolist() == pytest.approx(expected.state.tolist(), rel=1e-5)


def test_a_month_end_that_is_probably_wrong_gives_way_to_the_day_before(service):
    quotes = cds_history(["ALPHA"])
    quotes.loc[quotes["date"] == "2020-03-31", "spread_bp"] *= 10
    service.load(quotes)
    service.fit("distance")
    month_ends = last_fit(service, "distance", "ALPHA")["calibration_diagnostics"]["mean_rates"]
    assert [day for day in month_ends if day.startswith("2020-03")] == ["2020-03-30"]
    (flags,) = service.estimates("distance_to_default", start="2020-03-31", end="2020-03-31")[
        "flags"
    ]
    assert "spike" in flags
