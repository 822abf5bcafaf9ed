"""The decomposition on real banks and non-banks, joined from three vendors' files."""

import numpy as np
import pytest

FILES = (
    "fundamentals/bloomberg-non-banks.xlsx",
    "cds/datastream-us-monthly.xlsx",
    "fundamentals/non-bank-names.xlsx",
    "market/us-financials.xlsx",
)


@pytest.fixture(scope="module")
def real(module_service, real_data):
    reports = [module_service.load(real_data / name) for name in FILES]
    industrial, _, _, financial = ([n["institution"] for n in r["institutions"]] for r in reports)
    fits = module_service.fit("premium", institutions=industrial + financial)
    return next(fit for fit in fits if fit["model"] == "premium"), industrial


def test_every_firm_with_fundamentals_meets_its_quotes(module_service, real):
    fit, industrial = real
    assert len(industrial) == 42
    assert set(industrial) <= set(module_service.estimates("expected_loss")["institution"])
    assert fit["parameters"]["whole"]["regressions"]["linear"]["firms"] == {
        "bank": 13,
        "nonbank": 49,
    }
    assert module_service.get("/institutions/MMM US Equity")["id"] == "3M-COMPANY"
    assert not set(industrial) & set(module_service.get("/groups")[0]["members"])


def test_spreads_rise_with_default_probability_leverage_and_the_index(real):
    regressions = real[0]["parameters"]["whole"]["regressions"]
    assert 0 < regressions["linear"]["lgd"]["nonbank"]["value"] < 1
    for form in ("multiplicative", "risk_neutral"):
        for term in ("leverage", "cds_index"):
            found = regressions[form]["coefficients"]["nonbank"][term]
            assert found["value"] > 2 * found["standard_error"]


def test_the_years_before_the_non_banks_data_get_a_reason(real):
    before, *later = real[0]["parameters"]["periods"]
    assert "Banks: 13; non-banks: 7" in before["reasons"]["linear"]
    assert [len(period["regressions"]) for period in later] == [3, 3, 3, 3]


def test_the_parts_add_up_to_the_spread_and_are_labelled_merton(module_service, real):
    firm = {"institution": "3M-COMPANY"}
    parts = module_service.estimates(["expected_loss", "risk_premium"], **firm)
    spreads = module_service.estimates("cds_spread", horizon=5, **firm)
    total = parts.groupby("date")["value"].sum()
    assert len(total) > 100
    np.testing.assert_allclose(total, spreads.set_index("date")["value"][total.index], rtol=1e-6)
    assert all("merton_for_edf" in flags for flags in parts["flags"])


def test_no_loss_rate_or_share_is_impossible(module_service, real):
    found = real[0]["parameters"]
    periods = (found["whole"], *found["periods"])
    rates = [lgd for p in periods for r in p["regressions"].values() for lgd in r["lgd"].values()]
    given = [lgd for lgd in rates if lgd["value"] is not None]
    assert 0 < len(given) < len(rates)
    assert all(0 < lgd["low"] < lgd["value"] <= lgd["high"] <= 1 for lgd in given)
    for share in ("default_share", "multiplicative_default_share"):
        values = module_service.estimates(share)["value"]
        assert 0 <= values.min() < values.max() <= 1
    assert module_service.estimates("risk_aversion")["value"].abs().max() < 1
