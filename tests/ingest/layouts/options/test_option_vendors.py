import pytest

from bankrisk.ingest.problems import FileRefusedError
from tests.support.files import read_file

PAIR = [("2024-07-19", 42.5, True, 8.1, 8.3), ("2024-07-19", 42.5, False, 0.5, 0.6)]
SIDE = "Last Sale,Net,Bid,Ask,Volume,Open Interest"
FILES = {
    "optionmetrics": "date,symbol,exdate,cp_flag,strike_price,best_bid,best_offer,ss_flag,ticker\n"
    "20240105,ABC 240719C42500,20240719,C,42500,8.1,8.3,0,ABC\n"
    "20240105,ABC 240719P42500,20240719,P,42500,0.5,0.6,0,ABC\n",
    "datashop": "underlying_symbol,quote_date,root,expiration,strike,option_type,bid_1545,ask_1545,"
    "underlying_bid_1545,underlying_ask_1545,bid_eod,ask_eod\n"
    "ABC,2024-01-05,ABC,2024-07-19,42.500,C,8.1,8.3,49.9,50.1,7,9\n"
    "ABC,2024-01-05,ABC,2024-07-19,42.500,P,0.5,0.6,49.9,50.1,0,1\n",
    "cboe": '\nAbc Corp,Last: 50.00,Change: 1\n"Date: January 6, 2024 at 9:05 PM EST",Bid: 49\n'
    f"Expiration Date,Calls,{SIDE},Strike,Puts,{SIDE}\n"
    "Fri Jul 19 2024,ABC240719C00042500,0,0,8.1,8.3,0,1,42.50,ABC240719P00042500,0,0,0.5,0.6,0,2\n",
    "old cboe": f"ABC (ABC CORP),50.00,+1,\nJan 05 2024 @ 14:03 ET,\nCalls,{SIDE},Puts,{SIDE},\n"
    "24 Jul 42.50 (ABC2419G42.5),0,0,8.1,8.3,0,1,24 Jul 42.50 (ABC2419S42.5),0,0,0.5,0.6,0,2,\n"
    "24 Jul 42.50 (ABC2419G42.5-E),0,0,8,9,0,1,24 Jul 42.50 (ABC2419S42.5-E),0,0,0,1,0,2,\n",
    "named sides": "[QUOTE_DATE],[UNDERLYING],[EXPIRE_DATE],[P_BID],[P_ASK],[STRIKE],"
    "Call Bid,Call Ask\n"
    "2024-01-05,ABC,2024-07-19,0.5,0.6,42.5,8.1,8.3\n",
    "puts first": ",,,Puts,,,Calls,\nDate,Ticker,Expiry,Bid,Ask,Strike,Bid,Ask\n"
    "2024-01-05,ABC,2024-07-19,0.5,0.6,42.5,8.1,8.3\n",
    "ticker as symbol": "Quote Date,Symbol,Expiration,Strike Price,Type,Bid,Ask\n"
    "01/05/2024,ABC,07/19/2024,$42.50,Call,8.1,8.3\n01/05/2024,ABC,07/19/2024,$42.50,Put,0.5,0.6\n",
}  # fmt: skip


def contracts(rows):
    rows = rows.assign(expiry=rows["expiry"].astype(str))
    return list(map(tuple, rows[["expiry", "strike", "is_call", "bid", "ask"]].to_numpy()))


@pytest.mark.parametrize("vendor", FILES)
def test_every_vendor_gives_the_same_pair_of_contracts(vendor):
    _, parsed, problems = read_file(FILES[vendor])
    rows = parsed.tables["option_quotes"]
    assert (problems, contracts(rows)) == ([], PAIR)
    assert set(rows["institution"] + rows["date"].astype(str)) == {"ABC2024-01-05"}
    assert rows["standard"].all()
    assert set(rows["spot"].dropna()) == ({50} if "cboe" in vendor or "shop" in vendor else set())


def test_a_yfinance_chain_needs_its_day():
    chain = (
        ",contractSymbol,lastTradeDate,strike,bid,ask,contractSize\n"
        "0,ABC240719C00042500,2024-01-04 20:59:59,42.5,8.1,8.3,REGULAR\n"
        "1,ABC240719P00042500,2024-01-02 15:00:00,42.5,0.5,0.6,REGULAR\n"
    )
    with pytest.raises(FileRefusedError, match=r"--date .* 2024-01-04"):
        read_file(chain)
    assert contracts(read_file(chain, date="2024-01-05")[1].tables["option_quotes"]) == PAIR


def test_unmarked_sides_in_the_wrong_order_and_strikes_already_divided_are_refused():
    strikes = "".join(f"2024-07-19,{n},{n}.1,{40 + n},{9 - n},{9 - n}.1\n" for n in range(1, 5))
    with pytest.raises(FileRefusedError, match="as puts do"):
        read_file("Expiry,Bid,Ask,Strike,Bid,Ask\n" + strikes, institution="A", date="2024-01-05")
    divided = FILES["optionmetrics"].replace(",42500,", ",42.5,")
    for content in (divided, divided.replace(",42.5,0.5,0.6,", ",4250,50,51,")):
        with pytest.raises(FileRefusedError, match="--map strike=strike_price"):
            read_file(content)
    parsed = read_file(divided, map=["strike=strike_price"])[1]
    assert contracts(parsed.tables["option_quotes"]) == PAIR
