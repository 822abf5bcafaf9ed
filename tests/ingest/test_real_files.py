"""Every real file is stored, and its values are compared with a plain reading of the same cells."""

import json

import pandas as pd
import pytest
import sqlalchemy as sa

from bankrisk.ingest.document import Document
from bankrisk.ingest.options import ImportOptions

OPTIONS = {
    "yahoo-credit-suisse.csv": {"institution": "CS"},
    "yfinance-aapl.csv": {"date": "2021-11-19"},
}
SKIPPED = ("isda", "README.md", "sources.tsv", "chains")


@pytest.fixture(scope="module")
def stored(module_service, real_data):
    """Runs a query on a database with every file but the Yahoo chains, of which it has one."""
    paths = [path for path in sorted(real_data.rglob("*.*")) if not set(SKIPPED) & set(path.parts)]
    for path in [*paths, first_chain(real_data)]:
        report = module_service.load(path, **OPTIONS.get(path.name, {}))
        assert (report["status"], report["rejected"]) == ("stored", 0), path.name

    def query(column, table, **keys):
        where = " AND ".join(f"CAST({key} AS text) = :{key}" for key in keys)
        text = f"SELECT {column} FROM {table} WHERE superseded_by IS NULL AND {where}"
        with module_service.engine.connect() as connection:
            values = connection.scalars(sa.text(text), {k: str(v) for k, v in keys.items()})
            return sorted(values)

    return query


def first_chain(real_data):
    return min((real_data / "options" / "chains").glob("JPM*.json"))


def same(found, expected, scale=1.0):
    expected = pd.to_numeric(pd.Series(list(expected)), errors="coerce").dropna()
    assert len(expected) > 0
    assert found == pytest.approx(sorted(expected * scale), rel=1e-9)


def test_cds(stored, real_data):
    def spreads(institution, source, months=60, **keys):
        keys |= {"institution": institution, "source": source, "tenor_months": months}
        return stored("spread", "cds_quotes", **keys)

    for years in (1, 5, 10):
        cells = pd.read_csv(real_data / f"cds/CSGN{years}YEUAM=R Overview.csv", thousands=",")
        same(spreads("CS", "refinitiv", 12 * years, currency="EUR"), cells["Price"], 1e-4)
        day = cells.loc[cells["Date"] == "03/10/2023", "Price"]
        same(spreads("CS", "refinitiv", 12 * years, date="2023-03-10"), day, 1e-4)
    for ticker in ("DAL", "JCP"):
        cells = pd.read_csv(real_data / f"cds/markit-{ticker.lower()}.csv", low_memory=False)
        same(spreads(ticker, "markit"), cells["Spread5y"].str.rstrip("%"), 0.01)
    cells = pd.read_excel(
        real_data / "cds/bloomberg-senior-sub.xlsx", engine="calamine", index_col=0
    )
    for institution, tier, ticker in (
        ("DB", "subordinated", "DB CDS EUR SUB 5Y D14 CORP"),
        ("DB", "senior", "DB CDS EUR SR 5Y D14 CORP"),
        ("JPM", "senior", "JPMCC CDS USD SR 5Y D14 CORP"),
        ("BAC", "senior", "BOFA CDS USD SR 5Y D14 CURNCY"),
    ):
        found = spreads(institution, "bloomberg", tier=tier, date="2023-03-24")
        same(found, [cells.loc["2023-03-24", ticker]], 1e-4)
    for name, sheet, header, institution, months, day in (
        ("banks", "Bank_1", 0, "BAC", 6, "2008-10-09"),
        ("us-monthly", "5Y", 3, "3M-COMPANY", 60, "2008-10-14"),
    ):
        path = real_data / f"cds/datastream-{name}.xlsx"
        cells = pd.read_excel(path, sheet, engine="calamine", header=header, index_col=0)
        on_day = pd.to_datetime(cells.index, errors="coerce", format="ISO8601") == day
        found = spreads(institution, "datastream", months, date=day)
        same(found, cells.iloc[on_day, 0], 1e-4)


def test_rates(stored, real_data):
    treasury = pd.read_csv(real_data / "rates/treasury.csv", index_col=0)
    day = {"date": "2008-09-05"}
    same(stored("rate", "rates", source="us-treasury", **day), treasury.loc["9/5/08"], 0.01)
    h15 = pd.read_csv(real_data / "rates/FRB_H15.csv", skiprows=5, index_col=0, low_memory=False)
    same(stored("rate", "rates", source="fed", tenor_years=10), h15["RIFLGFCY10_N.B"], 0.01)
    # The bill, once converted from its discount, agrees with the Treasury's own three-month yield.
    day = {"date": "2006-09-05", "tenor_years": 0.25}
    bill, published = (stored("rate", "rates", source=s, **day) for s in ("fed-bills", "fed"))
    assert bill == pytest.approx(published, abs=2e-4)


def test_options(stored, real_data):
    def quoted(column, institution, **keys):
        return stored(column, "option_quotes", institution=institution, **keys)

    def cells(name, **reading):
        return pd.read_csv(real_data / "options" / name, **reading)

    rows = cells("optionmetrics-goog.csv")
    same(
        quoted("strike", "GOOGL", standard="false"),
        rows.query("ss_flag == 1")["strike_price"],
        1e-3,
    )
    same(quoted("ask", "GOOGL", is_call="true"), rows.query("cp_flag == 'C'")["best_offer"])
    rows = cells("cboe-datashop-spx.csv").query("option_type == 'P'")
    same(
        quoted("bid", "SPX", date="2019-05-14", is_call="false", american="false"), rows["bid_1545"]
    )
    for name, skipped, institution, day in (
        ("2011", 2, "SPX", "2011-01-24"),
        ("2025", 3, "SPY", "2025-09-25"),
        ("jpm-short", 3, "JPM", "2026-07-27"),
    ):
        rows = cells(f"cboe-quotedata-{name}.csv", skiprows=skipped)
        same(quoted("bid", institution, date=day, is_call="true"), rows["Bid"])
        same(quoted("ask", institution, date=day, is_call="false"), rows["Ask.1"])
    rows = cells("yfinance-aapl.csv").query("expirationDate == '2024-01-19'")
    same(quoted("strike", "AAPL", expiry="2024-01-19"), rows["strike"])
    chain = json.loads(first_chain(real_data).read_text())["quotes"]
    same(quoted("strike", "JPM", source="yahoo"), (quote["strike"] for quote in chain))


def test_prices_and_series(stored, real_data):
    for name, column, institution, series, source, scale in (
        ("TEDRATE", "TEDRATE", "", "ted_spread", "fred", 0.01),
        ("VIXCLS", "VIXCLS", "", "vix", "fred", 1),
        ("INDPRO", "INDPRO", "", "industrial_production", "fred", 1),
        ("^GSPC", "Close", "", "market_index", "yahoo", 1),
        ("yahoo-credit-suisse", "Close", "CS", "share_price", "yahoo", 1),
    ):
        found = stored(
            "value", "observations", institution=institution, series=series, source=source
        )
        same(found, pd.read_csv(real_data / f"market/{name}.csv")[column], scale)
    shares = pd.read_excel(real_data / "market/us-financials.xlsx", "Shares", engine="calamine")
    found = stored("value", "observations", institution="LEH", series="share_price")
    same(found, shares["LEH"][shares["LEH"] > 0])


def test_bonds_and_fundamentals(stored, real_data):
    yields = pd.read_excel(real_data / "bonds/2023-05-19-yields.xlsx", engine="calamine")
    column = yields.filter(regex="(?i)yield.to.maturity").iloc[:, 0]
    same(stored("yield_to_maturity", "bond_trades", source="holdings"), column, 0.01)
    reports = pd.read_parquet(real_data / "fundamentals/fdic-financials.parquet")
    found = stored("value", "observations", institution="SIVB", series="reported_assets")
    same(found, reports.loc[reports["CERT"].astype(int) == 24735, "ASSET"], 1e-3)


def test_an_xls_workbook_is_read_cell_for_cell(real_data):
    path = real_data / "isda" / "USD_20090521.xls"
    sheet = Document(path.name, path.read_bytes(), ImportOptions()).sheets[0]
    expected = pd.read_excel(path, engine="calamine", header=None).iloc[-100:]
    numeric = expected.infer_objects().select_dtypes("number")
    assert numeric.shape[1] > 2
    for column in numeric.dropna(axis=1):
        assert sheet.cells[column].tail(100).astype(float).tolist() == numeric[column].tolist()
