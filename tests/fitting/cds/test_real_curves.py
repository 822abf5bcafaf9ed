"""The main job on vendors' own files."""

import numpy as np
import pandas as pd
import pytest

from bankrisk.fitting.inputs.discounting import discounting
from bankrisk.quant.cds import Contracts, HazardCurves
from tests.quant.cds import quantlib_oracle

BANKS = ["BAC", "BARC", "C", "CBK", "DB", "GS", "HSBC", "JPM", "UBS", "WFC"]


@pytest.fixture(scope="module")
def fitted(module_service, real_data):
    for name in ("cds/datastream-banks.xlsx", "cds/markit-dal.csv", "rates/treasury.csv"):
        module_service.load(real_data / name)
    module_service.fit("distance", "systemic_cds")
    return module_service


def repricing_errors_bp(service, institution, day):
    """By maturity, the miss when QuantLib prices the day's quotes on the stored hazards."""
    rows = service.get(
        "/estimates", measure="cds_hazard", institution=institution, start=day, end=day
    )
    quotes = {
        q["tenor_months"]: q for q in service.get("/cds/quotes", institution=institution, date=day)
    }
    months = [round(row["horizon"] * 12) for row in rows]
    hazards = np.array([[row["value"] for row in rows]])
    contracts = Contracts.standard([day], months)
    curves = HazardCurves(contracts.years_to_maturity, hazards, np.zeros(hazards.shape, int))
    with service.engine.connect() as connection:
        discount = discounting(connection, "USD", np.array([day], "datetime64[D]"), 0.02).curves
    recovery = quotes[months[0]]["recovery"] or 0.4
    repriced = quantlib_oracle.par_spreads(day, months, curves, discount, 0, recovery)
    misses = np.abs(repriced - [quotes[tenor]["spread"] for tenor in months])
    return pd.Series(misses * 1e4, contracts.maturities[0])


def test_ten_banks_have_estimates_on_all_2088_days(fitted):
    for query in ({"measure": "cds_pd", "horizon": 5}, {"measure": "distance_to_default"}):
        series = fitted.get("/estimates/series", institution="all", **query)
        assert {each["institution"]: len(each["dates"]) for each in series} == dict.fromkeys(
            BANKS, 2088
        )
    latest = fitted.get("/estimates/latest", measure="cds_pd", institution="all", horizon=1)
    assert {(row["date"], *row["flags"]) for row in latest} == {("2015-12-31",)}


@pytest.mark.parametrize("bank", BANKS)
def test_quantlib_reprices_every_quote_from_our_stored_hazards(fitted, bank):
    days = pd.bdate_range("2008-01-01", "2015-12-31")[BANKS.index(bank) :: 53].strftime("%F")
    awkward = ["2008-09-17", "2009-03-09", "2009-06-19", "2013-03-19", "2015-12-21"]
    assert max(repricing_errors_bp(fitted, bank, day).max() for day in [*days, *awkward]) < 0.01


def test_the_index_has_its_reference_values(fitted):
    # Computed independently, by NumPy's eigendecomposition of the workbook's 5Y columns.
    index = fitted.estimates("systemic_index_cds")
    peak = index.loc[index["value"].idxmax()]
    assert (peak["date"], round(peak["value"] * 1e4, 2)) == ("2009-03-09", 342.40)
    fit = fitted.get(f"/fits/{peak['fit_id']}")
    assert round(fit["calibration_diagnostics"]["variance_explained"], 4) == 0.7665
    weights = [round(fit["parameters"]["weights"][bank], 4) for bank in ("C", "BAC", "HSBC")]
    assert weights == [0.1715, 0.1553, 0.0528]


def test_every_quote_of_a_bankrupt_airline_is_fitted_or_flagged(fitted):
    key = ["date", "horizon"]
    spreads = fitted.estimates("cds_spread", institution="DAL").set_index(key)
    hazards = fitted.estimates("cds_hazard", institution="DAL").set_index(key)
    left_out = (
        spreads["flags"].map({"needs_negative_hazard", "unreachable_quote"}.intersection).map(bool)
    )
    assert len(spreads) == 43_904
    assert spreads.index[~left_out].equals(hazards.index)
    assert left_out.any()
    assert fitted.estimates("cds_pd", institution="DAL")["value"].between(0, 1).all()
    assert hazards["value"].max() > 1


def test_quantlib_reprices_the_bankruptcy_where_it_follows_isda(fitted):
    # QuantLib ends the last premium period the day before it is paid, and ISDA at the maturity.
    # The two agree on a Sunday; otherwise the gap shows once spreads are in the thousands.
    days = fitted.estimates(
        "cds_pd", institution="DAL", horizon=1, start="2004-06-01", end="2007-05-01"
    )
    errors = pd.concat(repricing_errors_bp(fitted, "DAL", day) for day in days["date"][::15])
    on_sundays = errors[errors.index.day_name() == "Sunday"]
    assert len(on_sundays) > 20
    assert on_sundays.max() < 0.01
