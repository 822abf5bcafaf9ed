"""Prices, balance sheets and market series, from made-up files in each layout."""

import io

import pandas as pd
import pytest

from bankrisk.store.inputs.observations import MARKET, read_series

YAHOO = "Date,Open,High,Low,Close,Adj Close,Volume\n2020-01-02,1,1,1,10.5,9,5\n"
YAHOO += "2020-01-03,null,null,null,null,null,null\n"


def stored(service, series, institution=MARKET):
    with service.engine.connect() as connection:
        values = read_series(connection, series, [institution])[institution]
    return {f"{day:%Y-%m-%d}": value for day, value in values.items()}


def toolbox_workbook(**prices):
    days = pd.bdate_range("2020-01-01", periods=8)
    firms = pd.DataFrame(prices, days)
    books = pd.DataFrame(dict.fromkeys(prices, (100, 0)), ["Q4 2019", "Q1 2020"])
    sheets = {
        "Shares": pd.DataFrame({"INDEX": 3000, **firms}),
        "Capitalizations": firms * 10,
        "CDS": pd.DataFrame({"RF": 0.015, **firms * 20}),
        "Assets": books,
        "Equity": books * -0.05,
    }
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as workbook:
        for name, sheet in sheets.items():
            sheet.to_excel(workbook, sheet_name=name, index_label="Date")
    return buffer.getvalue()


def test_plain_columns_are_stored_in_their_units_and_liabilities_are_implied(service):
    service.load(
        "date,institution,share_price,assets_m,book_equity_m,liabilities_m,edf_pct\n"
        "2020-03-31,ALPHA,12.5,1000,-50,,0.25\n2020-06-30,ALPHA,,1000,80,900,\n"
    )
    service.load("date,riskless_rate_pct,ted_spread_bp,vix\n2020-03-31,-0.5,35,20\n")
    assert stored(service, "liabilities", "ALPHA") == {"2020-03-31": 1050, "2020-06-30": 900}
    assert stored(service, "share_price", "ALPHA") == {"2020-03-31": 12.5}
    assert stored(service, "edf", "ALPHA") == {"2020-03-31": 0.0025}
    assert stored(service, "riskless_rate") == {"2020-03-31": -0.005}
    assert stored(service, "ted_spread") == {"2020-03-31": 0.0035}
    assert stored(service, "vix") == {"2020-03-31": 20}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("date,institution,share_price\n2020-01-02,A,0\n", "'0' is not above zero"),
        ("date,institution,edf_pct\n2020-01-02,A,120\n", "is not a probability"),
        ("date,institution,assets_m,book_equity_m\n2020-01-02,A,5,6\n", "not less than the assets"),
        ("date,share_price\n2020-01-02,4\n", "no column 'institution'"),
        ("date,ted_spread_bp\n2020-01-02,0.4%\n", "is in percent"),
        (YAHOO, "Pass --institution"),
    ],
)
def test_an_impossible_file_is_refused_with_its_cause(service, content, cause):
    response = service.upload(content)
    assert response.status_code == 422
    assert cause in response.json()["detail"]


def test_yahoo_prices_belong_to_the_ticker_in_the_name_or_to_the_institution_passed(service):
    service.load(YAHOO, name="JPM.csv")
    service.load(YAHOO, name="prices.csv", institution="Citigroup")
    assert stored(service, "share_price", "JPM") == {"2020-01-02": 10.5}
    assert stored(service, "share_price", "C") == {"2020-01-02": 10.5}
    service.load(YAHOO.replace("10.5", "3200"), name="^GSPC.csv")
    assert stored(service, "market_index") == {"2020-01-02": 3200}
    assert "not one of the indices" in service.upload(YAHOO, name="^TNX.csv").json()["detail"]


def test_closing_zeros_are_an_exit_unless_one_is_known_and_a_passing_zero_is_a_gap(service):
    failing = [5, 4, 3, 0, 0, 0, 0, 0]
    service.load("institution,name,exited_on\nKNOWN,Known Bank,2020-01-03\n")
    workbook = toolbox_workbook(GONE=failing, KNOWN=failing, ALIVE=[5, 0, 5, 5, 5, 5, 5, 0])
    report = service.load(workbook, name="any.xlsx")
    exits = {bank["id"]: bank["exited_on"] for bank in service.get("/institutions")}
    assert exits == {"GONE": "2020-01-06", "KNOWN": "2020-01-03", "ALIVE": None}
    assert list(stored(service, "market_cap", "GONE").values()) == [50, 40, 30]
    assert stored(service, "liabilities", "GONE") == {"2019-12-31": 105}
    assert set(stored(service, "riskless_rate").values()) == {0.015}
    assert service.scalar("SELECT count(*) FROM cds_quotes") == 3 + 3 + 6
    assert any("smoothed" in warning for warning in report["warnings"])


@pytest.mark.parametrize(
    ("name", "series", "low", "high"),
    [
        ("VIXCLS.csv", "vix", 9, 85),
        ("TEDRATE.csv", "ted_spread", 0, 0.05),
        ("INDPRO.csv", "industrial_production", 55, 110),
        ("^GSPC.csv", "market_index", 4, 3600),
    ],
)
def test_real_market_files_import_with_no_options(service, real_data, name, series, low, high):
    service.load(real_data / "market" / name)
    values = stored(service, series).values()
    assert len(values) > 400
    assert low < min(values) < max(values) < high
