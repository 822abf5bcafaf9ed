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
    assert all(0 < lgd["value"] < 1 for lgd in regressions["linear"]["lgd"].values())
    for form in ("multiplicative", "risk_neutral"):
        for term in ("leverage", "cds_index"):
            found = regressions[form]["coefficients"]["nonbank"][term]
            assert found["value"] > 2 * found["standard_error"]


def test_the_years_before_the_non_banks_data_get_a_reason(real):
    before, *later = real[0]["parameters"]["periods"]
    assert "Banks: 13; non-banks: 7" in before["reasons"]["linear"]
    assert [len(period["regressions"]) for period in later] == [3, 3, 3, 3]


def test_lehmans_parts_add_up_to_its_spread_and_are_labelled_merton(module_service, real):
    parts = module_service.estimates(["expected_loss", "risk_premium"], institution="LEH")
    spreads = module_service.estimates("cds_spread", institution="LEH", horizon=5)
    total = parts.groupby("date")["value"].sum()
    np.testing.assert_allclose(total, spreads.set_index("date")["value"][total.index], rtol=1e-6)
    assert "2008-09-01" < total.index[-1] < "2008-09-15"
    assert all("merton_for_edf" in flags for flags in parts["flags"])
