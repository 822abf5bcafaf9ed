"""Spencer's banks on Datastream's quotes, January 2008 to July 2014."""

import pytest

# From an independent implementation on the same file and months, discounting flat at the 5-year
# Treasury yield: drift, lag, RMSE in bp (DF, Black-Cox, CIR, OLS), lowest distance and its month.
REFERENCE = {
    "BAC": (-0.052, 2.55, (38, 66, 39, 38), 2.62, "2011-11"),
    "C": (-0.024, 1.97, (32, 65, 32, 31), 1.68, "2009-03"),
    "GS": (-0.045, 2.73, (39, 69, 39, 38), 2.52, "2008-09"),
    "JPM": (0.000, 2.47, (25, 43, 24, 24), 3.63, "2009-03"),
    "WFC": (0.048, 2.12, (22, 42, 19, 18), 2.76, "2009-03"),
}


@pytest.fixture(scope="module")
def banks(module_service, real_data):
    module_service.load(real_data / "cds" / "datastream-banks.xlsx")
    module_service.load(real_data / "rates" / "treasury.csv")
    window = {"calibration_start": "2008-01-01", "calibration_end": "2014-07-31"}
    module_service.http.patch("/models/distance/settings", json=window).raise_for_status()
    module_service.fit("comovement", institutions=list(REFERENCE))
    return module_service


@pytest.mark.parametrize("bank", REFERENCE)
def test_the_reference_calibration(banks, bank):
    drift, lag, errors, lowest, month = REFERENCE[bank]
    (fit,) = banks.get("/fits", model="distance", institution=bank)
    diagnostics = fit["calibration_diagnostics"]
    assert (diagnostics["models"]["df"]["months"], fit["calibrated_through"]) == (79, "2014-07-31")
    assert fit["parameters"]["drift"] == pytest.approx(drift, abs=0.02)
    assert fit["parameters"]["lag"] == pytest.approx(lag, abs=0.3)
    ours = [diagnostics["models"][m]["rmse"] * 1e4 for m in ("df", "black_cox", "cir", "ols")]
    assert ours == pytest.approx(errors, abs=2)

    distances = banks.estimates("distance_to_default", institution=bank).set_index("date")["value"]
    month_ends = distances[list(diagnostics["mean_rates"])]
    assert (month_ends.min(), month_ends.idxmin()[:7]) == (pytest.approx(lowest, abs=0.05), month)
    assert distances.index[-1] == "2015-12-31"

    verdicts = {(t["model"], t["rival"]): t["preferred"] for t in diagnostics["comparisons"]}
    assert (verdicts["df", "black_cox"], verdicts["df", "cir"]) == ("df", None)


def test_the_five_move_together_and_none_leads(banks):
    diagnostics = banks.get("/fits", model="comovement")[0]["calibration_diagnostics"]
    assert diagnostics["variance_explained"] > 0.8
    var = diagnostics["var"]
    assert (var["banks"], var["lags"], len(var["granger"])) == (list(REFERENCE), 1, 20)
    assert min(test["adjusted_p_value"] for test in var["granger"]) > 0.05


def test_on_common_parameters_the_wider_spread_is_nearer_to_default(banks):
    banks.fit("peer_distance", institutions=list(REFERENCE))
    span = {"start": "2012-01-01", "end": "2012-12-31", "institution": list(REFERENCE)}
    spreads, distances = (
        rows.pivot(index="date", columns="institution", values="value")
        for rows in (
            banks.estimates("cds_spread", horizon=5, **span),
            banks.estimates("comparable_distance", **span),
        )
    )
    assert distances.corrwith(spreads, axis=1, method="spearman").mean() < -0.9


def test_curves_that_hide_the_lag_and_subordinated_ones_stay_on_scale(service, more_data):
    report = service.load(more_data / "cds" / "datastream-senior-and-subordinated.xlsx")
    service.fit("distance")
    junior = {}
    for bank in {name["institution"] for name in report["institutions"]}:
        low, middle, high = (
            service.estimates(f"distance_to_default{end}", institution=bank)
            for end in ("_low", "", "_high")
        )
        assert 0 < low["value"].min() < middle["value"].min() < 4
        assert 6 < middle["value"].max() < high["value"].max() < 12
        assert all("restrained_calibration" in flags for flags in middle["flags"])
        junior[bank] = all("junior_curve" in flags for flags in middle["flags"])
    assert sorted(junior.values()) == [False, True]
