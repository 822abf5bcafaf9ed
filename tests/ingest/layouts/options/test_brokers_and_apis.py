"""One made-up chain as each vendor writes it. `cases/control.csv` has it in the plain layout."""

import json
from pathlib import Path

import pandas as pd
import pytest

from bankrisk.ingest.problems import FileRefusedError
from tests.support.files import read_file

CASES = Path(__file__).with_name("cases")
DAY = {"date": "2024-01-12"}
CONTRACT = ["institution", "date", "expiry", "strike", "is_call"]
# Options, share price and open interest.
VENDORS = {
    "barchart.csv": (DAY, None, 500),
    "bloomberg-omon.csv": (DAY, None, None),
    "workbook2.xlsx": ({}, 50, 500),
    "schwab.json": (DAY, 50, 500),
    "cboe-delayed.json": (DAY, 50, 500),
    "tradier.json": (DAY, None, 500),
    "polygon.json": (DAY, 50, 500),
    "tradestation.csv": (DAY | {"institution": "ALFA"}, None, 500),
    "orats.csv": ({}, 50, 500),
    "ivolatility.csv": ({}, 50, 500),
    "alphavantage.json": ({}, None, 500),
    "optionsdx-raw.txt": ({"institution": "ALFA"}, 50, None),
}


def read(content, **options):
    if isinstance(content, str) and (CASES / content[:40]).is_file():
        content = (CASES / content).read_bytes()
    _, parsed, problems = read_file(content, **options)
    assert problems == []
    return parsed.tables["option_quotes"].sort_values(CONTRACT, ignore_index=True)


def assert_is_the_control(rows):
    columns = [*CONTRACT, "bid", "ask", "standard"]
    pd.testing.assert_frame_equal(
        rows[columns].astype(str).reset_index(drop=True), read("control.csv")[columns].astype(str)
    )


@pytest.mark.parametrize("name", VENDORS)
def test_every_vendor_gives_the_control_chain(name):
    options, spot, open_interest = VENDORS[name]
    rows = read(name, **options)
    assert_is_the_control(rows)
    assert set(rows["spot"].dropna()) == {spot} - {None}
    assert set(rows["open_interest"].dropna()) == {open_interest} - {None}


@pytest.mark.parametrize("name", ["schwab", "cboe-delayed", "tradier", "polygon"])
def test_a_reply_that_gives_its_time_needs_no_date(name):
    assert_is_the_control(read(f"{name}.json"))


@pytest.mark.parametrize(
    ("name", "forced"),
    [("barchart.csv", "institution=Symbol"), ("bloomberg-omon.csv", "symbol=Ticker")],
)
def test_contracts_are_no_institutions_even_if_mapped_so(name, forced):
    assert_is_the_control(read(name, map=[forced], **DAY))


def test_a_column_called_vol_is_volume_only_if_it_counts():
    rows = read("dolthub.csv")
    assert rows["institution"].value_counts().to_dict() == {"ALFA": 40, "BETA": 40}
    assert rows["volume"].isna().all()
    counted = (CASES / "dolthub.csv").read_text().replace("0.3105", "31")
    assert 31 in set(read(counted.encode())["volume"])


def test_the_hint_for_a_file_of_two_shares_names_their_column():
    content = (CASES / "dolthub.csv").read_bytes().replace(b"act_symbol", b"asset")
    with pytest.raises(FileRefusedError, match="--map institution=asset") as refusal:
        read(content)
    assert "--institution" not in str(refusal.value)
    assert set(read(content, map=["institution=asset"])["institution"]) == {"ALFA", "BETA"}


def test_adjusted_contracts_are_known_by_their_root_under_any_header():
    rows = read("hod-l2-adjusted.csv")
    assert rows.loc[~rows["standard"], "root"].tolist() == ["ALFA1"] * 12
    assert_is_the_control(rows[rows["standard"]])


@pytest.mark.parametrize(
    "symbol",
    [
        "ABC US 7/19/24 P42.5 Equity",
        "ABC 07/19/2024 42.50 P",
        "ABC|20240719|42.50WP",
        ".ABC240719P42.5",
        "ABC_071924P42.5",
    ],
)
def test_a_vendors_symbol_is_enough(symbol):
    rows = read(f"Security,Bid,Ask\n{symbol},1,2\n".encode(), **DAY)
    assert rows[CONTRACT].astype(str).to_numpy().tolist() == [
        ["ABC", "2024-01-12", "2024-07-19", "42.5", "False"]
    ]


def test_banners_give_the_right_and_may_start_above_the_header():
    rows = read(
        b"19 JUL 24  (189)  100\nStrike,Bid,Ask\nCalls,,\n40,8,9\nPuts,,\n40,1,2\n"
        b'"Jan 17, 2025",,\n40,2,3\n',
        institution="ABC",
        **DAY,
    )
    assert rows[["expiry", "is_call", "bid"]].astype(str).to_numpy().tolist() == [
        ["2024-07-19", "False", "1.0"],
        ["2024-07-19", "True", "8.0"],
        ["2025-01-17", "False", "2.0"],
    ]


def test_a_title_is_never_taken_for_the_expiry():
    chain = b"12 Jul 24\nBid,Ask,Strike,Bid,Ask\n8,9,40,1,2\n"
    with pytest.raises(FileRefusedError, match="--fill expiry="):
        read(chain, institution="ABC", **DAY)
    assert len(read(chain, institution="ABC", fill=["expiry=2024-07-19"], **DAY)) == 2


def test_last_prices_alone_are_not_taken_for_a_shares():
    chain = b"Date,Symbol,Expiry,Strike,Type,Close\n2024-01-12,ABC,2024-07-19,40,Put,1.5\n"
    with pytest.raises(FileRefusedError, match="no column bid or ask"):
        read(chain)


def test_barcharts_closing_line_is_no_contract():
    closing = b'"Downloaded from Barchart.com as of 01-12-2024 04:10pm CST"'
    assert_is_the_control(read((CASES / "barchart.csv").read_bytes() + closing, **DAY))


def test_yahoos_own_reply_keeps_the_shares_bid_out_of_a_contract_without_one():
    def contract(right, **quote):
        symbol = f"ABC240719{right}00040000"
        return {"contractSymbol": symbol, "strike": {"raw": 40}, "expiration": 1721347200, **quote}

    share = {"symbol": "ABC", "bid": 49, "regularMarketPrice": 50, "regularMarketTime": 1705093140}
    expiry = {"calls": [contract("C", bid=8, ask=9)], "puts": [contract("P", ask=2)]}
    result = {"underlyingSymbol": "ABC", "strikes": [40], "quote": share, "options": [expiry]}
    rows = read(json.dumps({"optionChain": {"result": [result], "error": None}}).encode())
    assert rows[["date", "expiry", "spot"]].astype(str).drop_duplicates().to_numpy().tolist() == [
        ["2024-01-12", "2024-07-19", "50.0"]
    ]
    assert rows["bid"].fillna(0).tolist() == [0, 8]


def test_nasdaqs_reply_has_banners_and_sides():
    blank = dict.fromkeys(["expiryDate", "c_Bid", "c_Ask", "strike", "p_Bid", "p_Ask"])
    quote = dict(zip(blank, ["Jul 19", "8", "9", "40.00", "--", "2"], strict=True))
    table = {"rows": [{"expirygroup": "July 19, 2024"} | blank, {"expirygroup": ""} | quote]}
    rows = read(json.dumps({"data": {"table": table}}).encode(), institution="ABC", **DAY)
    assert rows[["expiry", "ask"]].astype(str).to_numpy().tolist() == [
        ["2024-07-19", "2.0"],
        ["2024-07-19", "9.0"],
    ]


def test_forty_downloads_of_a_fund_in_a_crash(more_data):
    rows = read((more_data / "options" / "cboe-ashr-2015.zip").read_bytes())
    spots = rows.groupby("date")["spot"].last()
    assert set(rows["institution"]) == {"ASHR"}
    assert spots.index.day_of_week.max() == 4
    assert (spots["2015-06-05"], spots["2015-07-31"]) == (52.96, 39.53)
    first = rows[(rows["expiry"] == "2015-06-05") & (rows["strike"] == 30)]
    assert first[["bid", "ask"]].to_numpy().tolist() == [[0, 0.05], [21.8, 23.1]]
