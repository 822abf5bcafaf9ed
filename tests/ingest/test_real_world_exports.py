"""Made-up numbers in the layouts that vendors, central banks and libraries export."""

import io
import json
import zipfile

import pytest

from bankrisk.ingest.problems import FileRefusedError
from tests.support.files import read_file, workbook

ONE, TWO = "2024-03-14", "2024-03-15"
EQUITY = {"kind": "equity"}
BARS = "Open,High,Low,Close"
ECB = "YC.B.U2.EUR.4F.G_N_A.SV_C_YM"
BUND = "BBSIS.D.I.ZST.ZI.EUR.S1311.B.A604.R05XX.R.A.A._Z._Z.A"
ALDER, BIRCH = "ALDR CDS EUR SR 5Y D14 Corp", "BRCH CDS USD SUB 5Y D14 Corp"


def stored(content, columns, name="upload.csv", **options):
    _, parsed, problems = read_file(content, name, **options)
    assert problems == []
    (rows,) = parsed.tables.values()
    rows = rows.assign(date=rows["date"].dt.strftime("%Y-%m-%d"))
    return set(rows[columns.split()].itertuples(index=False, name=None))


def series(content, name="upload.csv", **options):
    return stored(content, "institution series date value", name, **options)


def spreads(content, **options):
    return stored(content, "institution date tier currency spread", **options)


@pytest.mark.parametrize(
    "content",
    [
        f"Date,Symbol,{BARS},Adj Close\n{ONE},A,1,1,1,41,40\n{TWO},B,1,1,1,12,12\n",
        f"Date,Symbol,Series,Last,Close,Volume\n{ONE},A,EQ,1,41,9\n{TWO},B,EQ,1,12,9\n",
        f"Date,Close,Close,Volume,Volume\n,A,B,A,B\n{ONE},41,,9,9\n{TWO},,12,9,9\n",
        f"A Date,A Close,B Date,B Close\n{ONE},41,{TWO},12\n",
        f"A,,,B,\n{ONE},41,,{TWO},12\n",
        f"Instrument,A,A,B\nField,P,VO,P\nDates,,,\n{ONE},41,9,\n{TWO},,9,12\n",
        f"Unnamed: 0,Date,A,B,VIX_Close,S&P 500\n1,{ONE},41,,14,5000\n2,{TWO},,12,14,5000\n",
        f"date,ticker,close\n{ONE},A,41\n{TWO},B,12\n{TWO},^GSPC,5000\n",
        f"date,TICKER,PRC\n{ONE},A,-41\n{TWO},B,12\n",
        f"gvkey,iid,datadate,conm,prccd\n1,01W,{ONE},A,41\n1,02W,{ONE},A,45\n2,02W,{TWO},B,12\n",
        f"Name,A DEAD - DELIST.15/03/24,B\n{ONE},41,\n{TWO},41,12\n",
    ],
)
def test_each_price_keeps_its_own_firm_and_day(content):
    expected = {("A", "share_price", ONE, 41), ("B", "share_price", TWO, 12)}
    assert series(content, "BANKS.csv", **EQUITY) == expected


CHART = {
    "meta": {"symbol": "ALDR", "regularMarketPrice": 50},
    "timestamp": [1710423000, 1710509400],
    "indicators": {"quote": [{"close": [None, 41], "volume": [9, 9]}]},
}
TOOLTIPS = (
    "Close Close price adjusted for splits.,Adj Close Adjusted close price adjusted for splits "
    "and dividend and/or capital gain distributions."
)


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"chart": {"result": [CHART]}}),
        json.dumps({"Meta Data": {"2. Symbol": "ALDR"}, "Days": {TWO: {"4. close": 41, "vol": 9}}}),
        f"time,{BARS},Volume\n1710509400,1,1,1,41,9\n",
        f"Date,Open,High,Low,{TOOLTIPS}\n{TWO},1,1,1,41,40\n{ONE}{',0.24 Dividend' * 5}\n",
        f"Date,Price,Open,High,Vol.\n{TWO},41,1,1,2M\n,Highest: 41,Lowest: 1\n",
        f"Date,TRDPRC_1,ACVOL_UNS,BID,ASK\n{TWO},41,9,1,1\n",
    ],
)
def test_one_shares_history(content):
    assert series(content, "ALDR.csv") == {("ALDR", "share_price", TWO, 41)}


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("^spx_d.csv", f"Date,{BARS},Volume\n{TWO},1,1,1,41,9\n", "market_index"),
        ("a.csv", f"Price,Close,Volume\nTicker,^GSPC,^GSPC\nDate,,\n{TWO},41,9\n", "market_index"),
        ("VIX_History.csv", f"DATE,{BARS}\n03/15/2024,1,1,1,41\n", "vix"),
    ],
)
def test_an_index_is_the_markets_and_no_institution(name, content, what):
    assert series(content, name) == {("", what, TWO, 41)}


def test_datastreams_bare_name_is_the_price():
    content = f"Name,A,A - MARKET VALUE,A - UNADJUSTED PRICE\n{TWO},41,900,82\n"
    assert series(content) == {("A", "share_price", TWO, 41), ("A", "market_cap", TWO, 900)}


@pytest.mark.parametrize(
    ("content", "end"),
    [
        (
            "In Billions of CAD,FY 2022,FY 2023\n12 Months Ending,10/31/2022,10/31/2023\n"
            "Cash,1,2\nTotal Assets,,212\n",
            "10-31",
        ),
        ("Data,2023,2022\nPeriod End Date,2023-10-31,2022-10-31\nTotal Assets,212000,\n", "10-31"),
        ("Name,A - TOTAL ASSETS\n2022,NA\n2023,212000\n", "12-31"),
        ("tic,fyear,at\nA,2023,212000\n", "12-31"),
    ],
)
def test_a_year_ends_when_the_statement_says(content, end):
    assert series(content, institution="A") == {("A", "assets", f"2023-{end}", 212000)}


@pytest.mark.parametrize(
    "content",
    [
        f",{ALDER},{BIRCH}\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n{ONE},98,\n{TWO},,40\n",
        f"{ALDER},,{BIRCH},\n{ONE},98,{TWO},40\n",
        f"Instrument,Date,Mid Spread\nALDR5YEUAM=R,{ONE},98\nBRCH5YUSSX=R,{TWO},40\n",
        "Name,ALDR SEN 5YR CDS - CDS PREM. MID,BRCH SUB 5YR CDS - CDS PREM. MID\n"
        f"CURRENCY,E,U$\n{ONE},98,\n{TWO},,40\n",
        f"Name,ALDR SNR MM14 5Y E,BRCH SUB XR14 5Y $\n{ONE},98,\n{TWO},,40\n",
        f"Date,ALDR CDS EUR 5Y,BRCH CDS sub 5Y,USGG10YR Index\n{ONE},98,,4\n{TWO},,40,4\n",
        f"date,ticker,tier,ccy,tenor,spread_bp\n{ONE},ALDR,SNRFOR,EUR,5Y,98\n"
        f"{ONE},ALDR,SNRFOR,EUR,Spot,9\n{TWO},BRCH,SUBLT2,USD,5Y,40\n",
    ],
)
def test_each_spread_keeps_its_own_contract_and_day(content):
    assert spreads(content) == {
        ("ALDR", ONE, "senior", "EUR", 0.0098),
        ("BRCH", TWO, "subordinated", "USD", 0.004),
    }


@pytest.mark.parametrize(
    ("content", "currency", "years", "source"),
    [
        (f",{ECB}.SR_5Y\n,Spot\nCollection:,End\nPeriod:,[Percent]\n{TWO},2.5\n", "EUR", 5, "ecb"),
        (f"DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE\nIF_5Y,{TWO},3\nSR_5Y,{TWO},2.5\n", "EUR", 5, "ecb"),
        (f"DATE,Rate (FM.M.U2.EUR.RT.MM.EURIBOR3MD_.HSTA)\n{TWO},2.5\n", "EUR", 0.25, "euribor"),
        (f"TIME_PERIOD;OBS_VALUE;BBK_ID\n{TWO};2.5;{BUND}\n", "EUR", 5, "bundesbank"),
        (f",BBK01.WT1010\nunit,% p.a.\n{TWO},2.5\n", "EUR", 10, "bundesbank-benchmarks"),
        ("DATE,SERIES,VALUE\n15 Mar 2024,IUDSNPY,2.5\n", "GBP", 5, "bank-of-england"),
        (
            f",UK nominal spot curve\nmonths:,6\nyears:,0.5\nRefresh\n{TWO},2.5\n",
            *("GBP", 0.5, "bank-of-england"),
        ),
        (f",DGS5\n{TWO},2.5\n", "USD", 5, "fed"),
        (f"Time Period,RIFLGFCY05_N.WF\n{TWO},2.5\n", "USD", 5, "fed-averages"),
        (f"NEW_DATE,BC_5YEAR\n{TWO}T00:00:00,2.5\n", "USD", 5, "us-treasury"),
        (f"Name,SWAP 5Y - MIDDLE RATE\nCURRENCY,U$\n{TWO},2.5\n", "USD", 5, "plain"),
        (f"GBP yields,,,\nDate,0.5,5,10\n{TWO},,2.5,\n", "GBP", 5, "plain"),
        (f"GBP yields,,,\nDate,6,60,120\n{TWO},,2.5,\n", "GBP", 5, "plain"),
    ],
)
def test_a_rate_needs_no_options(content, currency, years, source):
    found = stored(content, "date currency tenor_years source rate")
    assert found == {(TWO, currency, years, source, 0.025)}


def test_real_yields_are_refused_alone_and_left_out_of_an_archive():
    with pytest.raises(FileRefusedError, match="nominal spot rates"):
        read_file(f"Date,5 YR\n{TWO},1.9\n", "par-real-yield-curve.csv", fill=["currency=USD"])
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        for what, rate in (("implied inflation", 3.5), ("nominal", 2.5)):
            rows = [["", f"UK {what} spot curve"], ["years:", 5], [TWO, rate]]
            files.writestr(f"{what}.xlsx", workbook({"4. spot curve": rows}))
    assert stored(archive.getvalue(), "rate") == {(0.025,)}


def test_sheets_that_do_not_say_what_they_hold_need_confirming():
    rows = [["Date", "A", "B"], [TWO, 41, 12]]
    _, parsed, _ = read_file(workbook({"Macro": rows, "Equity_EPS": rows}), **EQUITY)
    assert "Macro, Equity_EPS" in parsed.doubts[0]
    assert "book_equity" not in set(parsed.tables["observations"]["series"])


def chain(header, scale=1):
    quotes = ((40, "C", 11), (50, "C", 4), (40, "P", 1), (50, "P", 4))
    rows = (f"{TWO},ALDR,2024-06-21,{k * scale},{right},{p},{p}\n" for k, right, p in quotes)
    return header + "\n" + "".join(rows)


@pytest.mark.parametrize(
    "content",
    [
        chain("date,root,expiration,strike,right,bid,ask", scale=1000),
        chain("Datum,Basiswert,Verfall,Basispreis,Typ,Geld,Brief"),
        chain("snapshot_date,ticker,expiry,strike,type,bid,ask"),
    ],
)
def test_a_chain_has_its_strikes_per_share(content):
    assert stored(content, "institution date strike") == {("ALDR", TWO, 40), ("ALDR", TWO, 50)}


def test_high_strikes_stand_where_parity_bears_them_out():
    content = chain("date,ticker,expiry,strike,right,bid,ask", scale=100)
    content = content.replace(",11,11", ",1001,1001")
    assert stored(content, "strike") == {(4000,), (5000,)}


def test_the_hint_for_a_chain_with_its_own_days_names_their_column():
    with pytest.raises(FileRefusedError, match="--map date=pulled"):
        read_file(chain("pulled,ticker,expiry,strike,right,bid,ask"))
