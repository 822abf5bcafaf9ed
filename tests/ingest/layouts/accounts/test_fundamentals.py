"""Bloomberg fundamentals and the name map, in made-up workbooks."""

import io
import itertools

import pandas as pd
import pytest

from bankrisk.store.inputs.observations import read_series

SERIES = "EXAMPLE MOTORS INC SNR XR14 5Y $ - CDS PREM. MID"
FIELDS = ["Dates", "CUR_MKT_CAP", "TOTAL_EQUITY", "BS_TOT_ASSET", "PX_LAST", "EBIT"]


def workbook(rows):
    buffer = io.BytesIO()
    cells = pd.DataFrame([dict(enumerate(row)) for row in rows])
    cells.to_excel(buffer, header=False, index=False, engine="xlsxwriter")
    return buffer.getvalue()


def fundamentals(*titles, start="2019-12-31", equity=400):
    rows = [[None, 900, equity, 1500, 45, 7], ["2020-01-31", 920, None, None, 46, None]]
    return workbook([["Start Date", start], *([None, title] for title in titles), FIELDS, *rows])


def name_map(*rows):
    return workbook([["ticker", "CDS name", "Full Name"], *rows])


FILES = {
    "cds": workbook([["Name", SERIES], ["2020-01-14", 80.5]]),
    "fundamentals": fundamentals("EXM US Equity"),
    "map": name_map(["EXM", SERIES, "EXM. US Equity", "EXAMPLE MOTORS", 0]),
}


def stored(service, series, firm="EXAMPLE-MOTORS-INC"):
    with service.engine.connect() as connection:
        values = read_series(connection, series, [firm])[firm]
    return {f"{day:%Y-%m-%d}": value for day, value in values.items()}


def ids(service):
    return [firm["id"] for firm in service.get("/institutions")]


@pytest.mark.parametrize("order", list(itertools.permutations(FILES)), ids=" then ".join)
def test_the_map_joins_fundamentals_to_quotes_in_any_order(service, order):
    for name in order:
        service.load(FILES[name])
    assert ids(service) == ["EXAMPLE-MOTORS-INC"]
    assert service.get("/institutions/exm us equity")["kind"] == "nonbank"
    assert stored(service, "market_cap") == {"2019-12-31": 900, "2020-01-31": 920}
    assert stored(service, "liabilities") == {"2019-12-31": 1100}


def test_a_sheet_that_names_its_datastream_series_needs_no_map(service):
    report = service.load(fundamentals(SERIES, "EXM US Equity"))
    assert report["layout"] == "bloomberg_fundamentals"
    assert any("EBIT" in warning for warning in report["warnings"])
    service.load(FILES["cds"])
    assert ids(service) == ["EXAMPLE-MOTORS-INC"]
    assert stored(service, "share_price") == {"2019-12-31": 45, "2020-01-31": 46}


def test_a_dry_run_of_the_map_merges_nothing(service):
    service.load(FILES["fundamentals"])
    service.load(FILES["map"], dry_run=True)
    assert ids(service) == ["EXM-US-EQUITY"]


def test_wrong_unknown_and_ambiguous_pairs_are_not_joined(service):
    def pair(firm, ticker, resolved="A NAME", wrong=0):
        return [ticker, SERIES.replace("MOTORS", firm), f"{ticker} US Equity", resolved, wrong]

    rows = [pair("MOTORS", "EXM"), pair("FOODS", "EXF", wrong=1), pair("GAS", "EXG")]
    rows += [pair("OIL", "EXG"), pair("STEEL", "EXS", "#N/A Invalid Security")]
    warnings = " ".join(service.load(name_map(*rows))["warnings"])
    assert ids(service) == ["EXAMPLE-MOTORS-INC"]
    assert all(firm in warnings for firm in ("FOODS", "GAS", "OIL", "STEEL"))


def test_a_shared_security_never_merges_two_issuers(service):
    service.load(FILES["map"])
    report = service.load(fundamentals(SERIES.replace("MOTORS", "CREDIT"), "EXM US Equity"))
    assert ids(service) == ["EXAMPLE-CREDIT-INC", "EXAMPLE-MOTORS-INC"]
    assert "already names EXAMPLE-MOTORS-INC" in " ".join(report["warnings"])


def test_a_blank_first_date_long_after_the_start_is_not_guessed(service):
    report = service.load(fundamentals(SERIES, start="2015-12-31"))
    assert "has no date" in " ".join(report["warnings"])
    assert stored(service, "market_cap") == {"2020-01-31": 920}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (fundamentals(), "names a security"),
        (fundamentals(SERIES, equity=1600), "is not less than the assets"),
        (name_map(["EXM", SERIES, "EXM US Equity", "OTHER", 1]), "no pair can be used"),
    ],
    ids=["unnamed", "equity above assets", "all wrong"],
)
def test_a_file_that_cannot_be_used_is_refused_with_its_cause(service, content, cause):
    response = service.upload(content)
    assert response.status_code == 422
    assert cause in response.text
    assert not ids(service)
