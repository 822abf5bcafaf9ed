"""The demo's option chains tell their story through the real fits."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from bankrisk.demo import market
from bankrisk.demo.parts import cds, options, rates

RESCUED = market.RESCUED.id
MARKET = market.simulate(date(2025, 6, 13))


@pytest.fixture(scope="module")
def fitted(module_service):
    chains, quotes = options.files(MARKET)["options"], cds.files(MARKET)["cds"]
    module_service.load(chains[chains["institution"].isin([RESCUED, "ALDM"])])
    module_service.load(quotes.query("institution == @RESCUED and tenor in ['1Y', '5Y']"))
    module_service.load(rates.files(MARKET)["rates"])
    module_service.fit("ipod")
    module_service.fit("implied_lgd", institutions=[RESCUED])
    return module_service


def history(service, measure, **filters):
    rows = service.estimates(measure, institution=RESCUED, **filters)
    return rows.set_index(pd.to_datetime(rows["date"]))["value"]


def test_the_fitted_pd_tracks_the_hazard_rate_that_made_the_prices(fitted):
    truth = pd.Series(options.hazards(MARKET, market.BANKS.index(market.RESCUED)), MARKET.dates)
    found = -np.log1p(-history(fitted, "option_pd"))
    assert len(found) == 261
    assert (found - truth[found.index]).abs().max() < 0.005


def test_a_calm_spread_hides_a_rising_pd_and_a_falling_lgd(fitted):
    def growth(series):
        year = series[pd.Timestamp(MARKET.day(1.1)) :]
        return year.iloc[-1] / year.iloc[0]

    assert 0.7 < growth(history(fitted, "cds_spread", horizon=1, tier="senior")) < 1.3
    assert growth(history(fitted, "option_pd")) > 4
    assert growth(history(fitted, "implied_lgd")) < 0.25


def test_the_correction_pools_the_banks_and_takes_out_the_sawtooth(fitted):
    fit = fitted.get("/fits", model="ipod", institution=RESCUED, latest=True)[0]
    assert fit["calibration_diagnostics"]["pooled_institutions"] == 2
    assert np.shape(fit["parameters"]["curves"]) == (19, 91)
    notes = fitted.get("/day-notes", model="entropy", institution=RESCUED, limit=1000)[::-1]
    rolled = np.diff([note["details"]["days"] for note in notes]) > 0
    raw, corrected = history(fitted, "ipod"), history(fitted, "ipod_corrected")
    jumps = [np.median(np.diff(np.log(pods))[rolled]) for pods in (raw, corrected)]
    assert jumps[0] > 0.3
    assert abs(jumps[1]) < jumps[0] / 2

    spreads = history(fitted, "cds_spread", horizon=5, tier="senior")
    for name, pods in (("ipod", raw), ("ipod_corrected", corrected)):
        found = fit["diagnostics"]["cds_correlation"][name]
        assert found["pearson"] == pytest.approx(pods.corr(spreads))
        assert found["spearman"] == pytest.approx(pods.corr(spreads, method="spearman"))
