import io

import pandas as pd
import pytest

from bankrisk.store.inputs import bonds, observations

TRACE = "Date,Time,Settlement,Status,Quantity,Price,Side,CUSIP\n"
TERMS = "bond,institution,issue_date,maturity,coupon_pct,tier\n"
SYMBOLOGY = """ticker,isin,name,coupon,cpn_type,acc_first,maturity,mty_typ,rank
WFC,US000000AA11,WELLS FARGO & COMPANY,5,FIXED,2015-01-15,2035-01-15,AT MATURITY,Subordinated
WFC,US000000AB12,WACHOVIA CORP,5,FIXED,2005-01-15,2036-01-15,CALLABLE,Sr Unsecured
WFC,US000000AE15,WELLS FARGO & COMPANY,5,FIXED,2015-01-15,2035-01-15,AT MATURITY,Jr Subordinated
INTNED,XS0000000013,ING GROEP NV,4,FIXED,2015-01-15,2035-01-15,AT MATURITY,Sr Unsecured
TOYS,US000000AD14,TOY MAKERS INC,4,FIXED,2015-01-15,2035-01-15,AT MATURITY,1st lien
"""
YIELDS = "date,isin,yield_to_maturity\n" + "".join(
    f"2023-05-19,{line.split(',')[1]},5.5\n" for line in SYMBOLOGY.splitlines()[1:]
)
FINANCIALS = pd.DataFrame(
    {"CERT": [628, 99], "REPDTE": "20230630", "ASSET": 2e6, "EQ": [2e5, -5.0], "ROA": 1.2}
    | {"LNLSNET": 1e6, "NCLNLS": 1e4, "NTLNLS": 2500.0}
)
BANKS = pd.DataFrame(
    {"CERT": [628, 99], "NAME": ["Lead Bank NA", "Tiny Bank"], "ACTIVE": [1, 0]}
    | {"ENDEFYMD": ["12/31/9999", "09/01/2023"]}
)


def trades(service):
    with service.engine.connect() as connection:
        return bonds.read_trades(connection)


def series(service, name, institution):
    with service.engine.connect() as connection:
        return observations.read_series(connection, name, [institution])[institution].tolist()


def parquet(frame):
    buffer = io.BytesIO()
    frame.to_parquet(buffer)
    return buffer.getvalue()


def report(status, price, time="10:00:00"):
    return f"1/2/2019,{time},1/4/2019,{status},5000,{price},S,000000AA1\n"


@pytest.mark.parametrize(
    "files", [(SYMBOLOGY, YIELDS), (YIELDS, SYMBOLOGY)], ids=["terms", "yields"]
)
def test_terms_and_yields_join_in_either_order_and_add_only_known_firms(service, files):
    warnings = [warning for file in files for warning in service.load(file)["warnings"]]
    assert "TOY MAKERS INC" in warnings[0]
    assert [firm["id"] for firm in service.get("/institutions")] == ["ING", "WFC"]
    assert trades(service)[["bond", "institution", "tier", "feature"]].to_numpy().tolist() == [
        ["000000AA1", "WFC", "subordinated", ""],
        ["000000AB1", "WFC", "senior", "callable"],
        ["000000AD1", "", "senior", "secured"],
        ["000000AE1", "WFC", "subordinated", "junior"],
        ["XS0000000013", "ING", "senior", ""],
    ]


def test_an_issuer_added_later_gets_its_bonds_as_the_warning_says(service):
    for file in (SYMBOLOGY, YIELDS, "institution,name,kind\nTOYS,Toy Makers,nonbank\n"):
        service.load(file)
    service.load(SYMBOLOGY, again=True)
    assert trades(service)["institution"].tolist() == ["WFC", "WFC", "TOYS", "WFC", "ING"]


@pytest.mark.parametrize(
    ("files", "standing"),
    [
        ([[("T", 99), ("T", 99)]], [99, 99]),
        ([[("T", 99), ("T", 98), ("Cancel", 99)]], [98]),
        ([[("T", 99), ("Correction", 97)]], [97]),
        ([[("Correction", 97), ("Cancel", 99)]], [97]),
        ([[("T", 99), ("T", 98, "11:00:00")], [("Cancel", 99)]], [98]),
        ([[("T", 99)], [("Correction", 97)]], [97]),
        ([[("T", 99)], [("T", 99), ("T", 98, "11:00:00")]], [99, 98]),
    ],
)
def test_trace_cancellations_and_corrections_apply_within_and_across_files(
    service, files, standing
):
    for rows in files:
        service.load(TRACE + "".join(report(*row) for row in rows))
    assert trades(service)["price"].tolist() == standing


def test_a_plain_trade_is_corrected_and_cancelled_by_its_id(service):
    header = "date,bond,price,yield_pct,trade_id,status\n"
    service.load(header + "2023-05-19,X1,99,,a,\n2023-05-19,X1,,6,b,\n2023-05-19,X1,97,,,\n")
    service.load(header + "2023-05-19,X1,98,,a,\n2023-05-19,X1,,,b,cancel\n")
    assert sorted(trades(service)["price"]) == [97, 98]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,bond,price\n2023-05-19,X1,-4\n", "is not a price"),
        ("date,bond,price\n2023-05-19,X1,\n", "neither a price nor a yield"),
        ("date,bond,price,status\n2023-05-19,X1,99,cancel\n", "needs the trade_id"),
        (TERMS + "X,A,2020-01-01,2019-01-01,5,sub\n", "not after"),
        (TERMS + "X,A,2020-01-01,,5,sub\n", "is needed"),
        ("date,institution,rating\n2023-05-19,A,splendid\n", "is not a rating"),
        (TRACE + report("Maybe", 99), "T, Cancel or Correction"),
        (TRACE, "no data"),
        (parquet(FINANCIALS)[:200], "Parquet file is damaged"),
    ],
    ids=range(9),
)  # fmt: skip
def test_bad_files_are_refused_with_the_cause(service, text, cause):
    response = service.upload(text)
    assert response.status_code == 422
    assert cause in response.json()["detail"]


def test_ratings_of_issues_are_averaged_by_agency(service):
    rows = ["S&P,X1,A", "S&P,X2,BBB+", "S&P,X3,NR", "Moody's,X1,Baa3"]
    service.load(
        "date,institution,agency,bond,rating\n" + "".join(f"2023-05-19,A,{r}\n" for r in rows)
    )
    assert (series(service, "rating_sp", "A"), series(service, "rating_moodys", "A")) == ([10], [7])


@pytest.mark.parametrize(
    "frames", [(FINANCIALS, BANKS), (BANKS, FINANCIALS)], ids=["data", "names"]
)
def test_fdic_tables_join_in_either_order(service, frames):
    for frame in frames:
        service.load(parquet(frame))
    firms = [(f["id"], f["name"], f["exited_on"]) for f in service.get("/institutions")]
    assert sorted(firms) == [
        ("FDIC-99", "Tiny Bank", "2023-09-01"),
        ("JPM", "JPMorgan Chase", None),
    ]
    expected = {"return_on_assets": 0.012, "loans_to_assets": 0.5, "nonperforming_loans": 0.01}
    expected |= {"net_charge_offs": 0.005, "assets_to_equity": 10, "reported_assets": 2000}
    assert {name: series(service, name, "JPM")[0] for name in expected} == expected
    assert series(service, "assets_to_equity", "FDIC-99") == series(service, "assets", "JPM") == []


def test_the_real_trace_and_fdic_files(service, real_data):
    service.load(real_data / "bonds/finra-trace.csv")
    stored = trades(service)
    assert len(stored) == 48
    assert stored["settlement"][stored["price"] == 99.599].tolist() == [pd.Timestamp("2019-01-03")]
    for name in ("financials", "institutions"):
        service.load(real_data / f"fundamentals/fdic-{name}.parquet")
    assert len(service.get("/institutions")) == 15
    assert 10 < min(series(service, "assets_to_equity", "SIVB")) < 17
