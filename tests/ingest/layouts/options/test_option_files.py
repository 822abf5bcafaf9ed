import json

import pytest

from bankrisk.ingest import reading
from bankrisk.ingest.document import Document
from bankrisk.ingest.options import ImportOptions
from bankrisk.ingest.problems import FileRefusedError
from tests.support.option_files import plain_chain, yahoo_chain

HEADER = "date,institution,symbol,expiry,strike,right,bid,ask\n"


def read(text, **options):
    document = Document("file", text.encode(), ImportOptions(**options))
    _, parsed = reading.read(document)
    return parsed.tables.get("option_quotes"), document.problems.summary()


def test_occ_symbols_stand_in_for_the_institution_and_the_contract():
    rows, problems = read(
        "date,symbol,bid,ask,contract_size\n"
        "2024-01-05,ABC   240719P00042500,1.1,1.2,100\n"
        "2024-01-05,ABC1240719P00042500,3.1,3.2,\n"
        "2024-01-05,ABC240719C00045000,0,-99.99,10\n"
    )
    assert not problems
    assert set(rows["institution"]) == {"ABC"}
    assert set(rows["expiry"].astype(str)) == {"2024-07-19"}
    assert rows["strike"].tolist() == [42.5, 42.5, 45]
    assert rows["is_call"].tolist() == [False, False, True]
    assert rows["standard"].tolist() == [True, False, False]


def test_an_opra_root_counts_unless_it_overlaps_a_fuller_one():
    lines = [("ABCRA", 30), ("ABCRB", 35), ("ABCRC", 40), ("AQXRA", 10), ("AZZRA", 35)]
    text = "Date,Option Symbol,Strike,Bid,Ask,Expiration Year\n" + "".join(
        f"2009-01-05,{symbol},{strike},1,1.1,2009\n" for symbol, strike in lines
    )
    rows, problems = read(text, institution="ABC")
    assert not problems
    assert set(rows["expiry"].astype(str)) == {"2009-06-20"}
    assert not rows["is_call"].any()
    assert rows["standard"].tolist() == [True, True, True, True, False]
    with pytest.raises(FileRefusedError, match="--institution"):
        read(text)


@pytest.mark.parametrize(
    ("cells", "problem"),
    [
        (",2024-07-19,40,straddle,1,2", "line 2, column 'right': 'straddle' is not call or put"),
        (",2024-07-19,0,put,1,2", "'0' is not a positive strike"),
        (",2024-07-19,,put,1,2", "gives no strike"),
        (",2023-07-19,40,put,1,2", "has expired"),
        (",2024-07-19,40,put,one,2", "'one' is not a number"),
        ("ABC240719C00040000,2024-07-19,40,put,1,2", "'put' contradicts the option symbol"),
        ("ABC240719P00040000,2024-07-19,40000,put,1,2", "'40000' contradicts"),
        ("ABC240719P00040000,2024-08-16,40,put,1,2", "'2024-08-16' contradicts"),
        ("ABCSA,,40,,1,2", "gives no expiry or expiration_year"),
        ("what?,,,,1,2", "is neither an OCC nor an OPRA option symbol"),
    ],
)
def test_a_bad_row_is_named_once_and_left_out(cells, problem):
    rows, problems = read(f"{HEADER}2024-01-05,ABC,{cells}\n2024-01-05,ABC,,2024-07-19,5,C,1,2\n")
    assert problem in problems
    assert problems.count("line ") == 1
    assert rows["strike"].tolist() == [5]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"updated": None}, "'updated' is not a time"),
        ({"updated": "2024-01-05"}, "'updated' is not a time"),
        ({"updated": "2124-01-05T12:00"}, "in the future"),
        ({"symbol": None}, "no 'symbol'"),
        ({"quotes": []}, "no quotes"),
        ({"quotes": [1]}, "something other than quotes"),
        ({"quotes": None}, "not a Yahoo option chain"),
    ],
)
def test_a_broken_yahoo_chain_is_refused(change, cause):
    chain = json.loads(yahoo_chain(plain_chain("2024-01-05", 0.03).head(3), "2024-01-05T12:00"))
    with pytest.raises(FileRefusedError, match=cause):
        read(json.dumps(chain | change))


def test_a_yahoo_chain_cut_short_is_refused():
    with pytest.raises(FileRefusedError, match="cut short"):
        read(yahoo_chain(plain_chain("2024-01-05", 0.03), "2024-01-05T12:00")[:-40])
