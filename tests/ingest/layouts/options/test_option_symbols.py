from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bankrisk.ingest.layouts.options.symbols import OccSymbol, OpraSymbol, is_standard, parse_symbol
from bankrisk.ingest.layouts.options.us_trading_days import session_quoted


@pytest.mark.parametrize(
    ("text", "symbol"),
    [
        # Tables 1 and 2 of Matros and Vilsmeier (2012).
        ("JPM 110107C00042000", OccSymbol("JPM", date(2011, 1, 7), True, 42.0)),
        ("JPMRX", OpraSymbol("JPM", 6, False)),
        ("JSAAA", OpraSymbol("JSA", 1, True)),
        ("o:c1270115p00002500", OccSymbol("C1", date(2027, 1, 15), False, 2.5)),
        ("CLE.X", OpraSymbol("C", 12, True)),
        ("JPM110230C00042000", None),
        ("JPM110107C00000000", None),
        ("JPMYA", None),
    ],
)
def test_known_symbols(text, symbol):
    assert parse_symbol(text) == symbol


@given(
    ticker=st.from_regex("[A-Z]{1,5}", fullmatch=True),
    suffix=st.sampled_from(["", "1", "7"]),
    expiry=st.dates(date(2000, 1, 1), date(2099, 12, 31)),
    right=st.sampled_from("CP"),
    thousandths=st.integers(1, 10**8 - 1),
    width=st.sampled_from([0, 6]),
)
def test_an_occ_symbol_reads_back(ticker, suffix, expiry, right, thousandths, width):
    root = ticker + suffix
    symbol = parse_symbol(f"{root.ljust(width)}{expiry:%y%m%d}{right}{thousandths:08d}")
    assert symbol == OccSymbol(root, expiry, right == "C", thousandths / 1000)
    assert is_standard(symbol.root) == (suffix == "")


@given(
    root=st.from_regex("[A-Z]{1,3}", fullmatch=True),
    month=st.integers(1, 12),
    is_call=st.booleans(),
    strike_letter=st.from_regex("[A-Z]", fullmatch=True),
    year=st.integers(1990, 2012),
)
def test_an_opra_symbol_expires_the_day_after_the_third_friday(
    root, month, is_call, strike_letter, year
):
    letter = ("ABCDEFGHIJKL" if is_call else "MNOPQRSTUVWX")[month - 1]
    symbol = parse_symbol(root + letter + strike_letter)
    assert symbol == OpraSymbol(root, month, is_call)
    fridays = [day for day in range(1, 29) if date(year, month, day).weekday() == 4]
    assert symbol.expiry(year) == date(year, month, fridays[2] + 1)


@given(st.text(max_size=24) | st.from_regex(r"[A-Z]{1,6}\d{6}[CP]\d{8}", fullmatch=True))
def test_any_text_is_a_symbol_or_none(text):
    assert isinstance(parse_symbol(text), OccSymbol | OpraSymbol | None)


@pytest.mark.parametrize(
    ("fetched", "session"),
    [
        ("2025-07-15T09:30:00-04:00", "2025-07-15"),
        ("2025-07-15T09:29:59-04:00", "2025-07-14"),
        ("2025-07-16T01:52:00Z", "2025-07-15"),
        ("2025-01-15T14:00:00Z", "2025-01-14"),
        ("2025-07-15T14:00:00Z", "2025-07-15"),
        ("2025-07-13T12:00:00", "2025-07-11"),
        ("2025-07-07T04:00:00-04:00", "2025-07-03"),
        ("2025-04-18T12:00:00-04:00", "2025-04-17"),
        ("2021-12-31T12:00:00-05:00", "2021-12-31"),
        ("2025-10-13T12:00:00-04:00", "2025-10-13"),
    ],
)
def test_a_fetch_shows_the_last_session_that_had_opened(fetched, session):
    assert session_quoted(datetime.fromisoformat(fetched)).isoformat() == session
