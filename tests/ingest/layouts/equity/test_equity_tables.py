"""Share prices, market caps and balance sheets in every shape, language and unit."""

import pytest

from bankrisk.ingest.problems import FileRefusedError
from tests.support.files import read_file, workbook

ONE, TWO = "2024-01-31", "2024-02-01"
PRICES = {("A", "share_price", ONE, 40.5), ("B", "share_price", ONE, 12.25)}
BOOKS = {
    ("A", "assets", "2023-12-31", 212000),
    ("A", "book_equity", "2023-12-31", 17000),
    ("A", "liabilities", "2023-12-31", 195000),
}


def values(content, **options):
    _, parsed, problems = read_file(content, **options)
    assert problems == []
    rows = parsed.tables["observations"].astype({"date": str})
    return set(map(tuple, rows[["institution", "series", "date", "value"]].to_numpy()))


PRICE_SHAPES = {
    "long": f"Date,Symbol,Open,Close,Volume\n{ONE},A,1,40.5,9\n{ONE},B,1,12.25,9\n",
    "long with items": f"date,ticker,field,value\n{ONE},A,Share price,40.5\n{ONE},A,EPS,x\n"
    f"{ONE},B,Share price,12.25\n",
    "names and fields": f"Date,A.Open,A.Close,A.Volume,B_Close\n{ONE},1,40.5,9,12.25\n",
    "fields over names": "Price,Close,Close,Close,Volume,Volume\nTicker,A,B,^GSPC,A,B\nDate,,,,,\n"
    f"{ONE},40.5,12.25,4800,9,9\n",
    "names over fields": f",A,,,B,\nDate,Close,Beta,Volume,Close,Volume\n{ONE},40.5,1,9,12.25,9\n",
    "titled": "Aktienkurse\nDatum;A;B\n31.01.2024;40,5;12,25\n",
    "dates across": f"Stock prices\nBank,{ONE},{TWO}\nA,40.5,\nB,12.25,\n",
    "blocks": f"Share prices\n,A,,,B\n{ONE},40.5,,{TWO},\n,,,{ONE},12.25\n",
    "datastream": f"Equities\nName,A,B\nCode,123456(P),654321(P)\nCURRENCY,E,E\n{ONE},40.5,12.25\n",
    "sheets": workbook(
        {n: [["Date", "Close", "Volume"], [ONE, p, 9]] for n, p in (("A", 40.5), ("B", 12.25))}
    ),
    "crsp": f"PERMNO,date,TICKER,PRC\n1,20240130,OLD,0\n1,{ONE},A,-40.5\n2,{ONE},B,12.25\n",
}


@pytest.mark.parametrize("shape", PRICE_SHAPES)
def test_every_shape_gives_the_same_prices(shape):
    assert values(PRICE_SHAPES[shape]) == PRICES


@pytest.mark.parametrize(
    "header",
    [
        "Datum,Zuletzt,Eröffn.,Hoch,Tief,Vol.,+/- %",
        "Date,Dernier,Ouv.,Plus Haut,Plus Bas,Vol.,Variation %",
        "Fecha,Último,Apertura,Máximo,Mínimo,Vol.,% var.",
        "Data,Ultimo,Apertura,Massimo,Minimo,Vol.,Var. %",
        "Tarih,Şimdi,Açılış,Yüksek,Düşük,Hac.,Fark %",
        "日付,終値,始値,高値,安値,出来高,変化率 %",
    ],
)
def test_the_close_is_found_in_any_language_and_no_price_word_becomes_a_bank(header):
    bars = f"{header}\n{ONE},40.5,40.1,41,39.9,3.1M,0.7%\n{TWO},40.2,40.5,40.8,40,2.8M,-0.7%\n"
    assert ("A", "share_price", ONE, 40.5) in values(bars, institution="A", kind="equity")
    quotes = read_file(bars, name="cds 5y.csv", institution="A")[1].tables["cds_quotes"]
    assert quotes["spread"].tolist() == [0.00405, 0.00402]
    with pytest.raises(FileRefusedError, match="--institution"):
        read_file(bars, name="cds 5y.csv")


@pytest.mark.parametrize(
    "content",
    [
        "Date,Total assets (EUR bn),Other assets,Total equity (EUR bn)\n2023Q4,212,5,17\n",
        "Tag;Bilanzsumme in Mio. EUR;Eigenkapital in Mio. EUR\n31.12.2023;212.000,0;17.000,0\n",
        "Date,Total Assets,Equity\n,$000,$000\n2023-12-31,212000000,17000000\n",
        "In thousands\nBreakdown,TTM,2023-12-31\nAssets,,\nTotal Assets,1,212000000\n"
        "Total liabilities and equity,1,5\nStockholders' Equity,1,17000000\nROE,1,9%\n",
        "Instrument,Date,TR.TotalAssets,TR.TotalEquity\nA,2023-12-31,212e9,17e9\n",
        "date,assets_m,book_equity_m\n,bn,bn\n2023-12-31,212,17\n",
        "gvkey,datadate,indfmt,atq,ceqq,prccq\n1,20231231,FS,5,1,9\n1,20231231,INDL,212000,17000,9\n",
    ],
)
def test_a_balance_sheet_in_any_stated_or_evident_unit_is_stored_in_millions(content):
    assert values(content, institution="A") == BOOKS


def test_a_workbook_with_a_sheet_for_each_series():
    cells = {"Total assets": 212000, "Equity": 17000}
    sheets = {name: [["", "A"], ["2023-12-31", value]] for name, value in cells.items()}
    assert values(workbook(sheets), kind="equity") == BOOKS


@pytest.mark.parametrize(
    ("money", "written"), [("units", 8e8), ("thousands", 8e5), ("millions", 800), ("billions", 0.8)]
)
def test_money_says_the_unit(money, written):
    table = f"Date,Bank,Market Cap\n{ONE},A,{written}\n"
    assert values(table, money=money) == {("A", "market_cap", ONE, 800)}


@pytest.mark.parametrize(
    ("content", "options", "advice"),
    [
        (f"Date,Bank,Market Cap\n{ONE},A,800000000\n", {}, "--money units, thousands"),
        (f"Date,Bank,Market Cap\n{ONE},A,21.4\n", {}, "--money units, thousands"),
        (f"date,bank,market_cap_m\n{ONE},A,21e9\n", {}, "can hardly be in millions"),
        (f"date,bank,market_cap_m\n{ONE},A,21000\n", {"money": "units"}, "contradicts"),
        (f"EUR million\nDate,A,B\n{ONE},900,800\n", {"kind": "equity"}, "--fill series="),
        (f"Date,Papier,Close,Volume\n{ONE},Aa,4,9\n{ONE},Bb,5,9\n", {}, "institution=Papier"),
        (f"Date,A,B\n{ONE},150,100\n", {"name": "prices.csv", "fill": ["tenor=5Y"]}, "--kind cds"),
        (f"Shares\nDate,A\n{ONE},4\nDate,B\n{TWO},5\n", {"skip_bad_rows": True}, "another table"),
    ],
)
def test_what_cannot_be_known_is_refused(content, options, advice):
    with pytest.raises(FileRefusedError, match=advice):
        read_file(content, **options)


@pytest.mark.parametrize(
    ("hour", "days", "shift"),
    [("23:00", (7, 8, 9, 10, 11), 1), ("15:00", (7, 8), 1), ("21:00", (8, 9, 10, 11, 12), 0)],
)
def test_only_an_hour_with_sundays_and_no_fridays_is_a_moved_midnight(hour, days, shift):
    rows = "".join(f"2024-01-{day:02} {hour}:00+00:00,{day}\n" for day in days)
    found = values(f"Date,share_price\n{rows}", institution="A")
    assert {int(day[-2:]) - price for *_, day, price in found} == {shift}


@pytest.mark.parametrize(
    "content",
    [
        f"date,symbol,close,adjusted\n{ONE},A,80,39\n{TWO},A,41,40\n{ONE},B,9,9\n{TWO},B,8,8\n",
        f"date,ticker,close,volume,splitFactor\n{ONE},A,80,9,1\n{TWO},A,41,9,2\n{TWO},B,8,9,1\n",
        f"PERMNO,date,TICKER,PRC,CFACPR\n1,{ONE},A,80,2\n1,{TWO},A,41,1\n2,{TWO},B,8,5\n",
    ],
)
def test_a_split_is_stored_beside_the_closes_as_traded(content):
    found = values(content)
    assert {row for row in found if row[1] == "split"} == {("A", "split", TWO, 2)}
    assert ("A", "share_price", ONE, 80) in found


@pytest.mark.parametrize(
    "content",
    [
        "Name,A,A\nCode,X:A(WC02999),X:A(WC03501)\nQ4 2023,212000000,17000000\n",
        "Bank,Year,Total assets,Total equity\nA,2023,212.0B,17000M\n",
        "Bank,Item,2022,2023\nA,Total assets,,212000\nA,Total equity,,17000\n",
    ],
)
def test_datastreams_datatypes_abbreviated_amounts_and_years(content):
    assert values(content) == BOOKS
