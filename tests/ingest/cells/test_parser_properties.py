from datetime import date

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from bankrisk.ingest.cells import dates, numbers, terms
from bankrisk.ingest.cells.labels import describe
from bankrisk.ingest.layouts.options.symbols import OccSymbol, parse_symbol

DAYS = st.dates(date(1990, 1, 1), date(2025, 12, 31))
SPELLINGS = ("%Y-%m-%d", "%Y%m%d", "%d %B %Y", "%b %d, %Y", "%d-%b-%y", "%a %b %d %Y", "%d%b%Y")
ORDERS = {"dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y"}
AMOUNTS = st.decimals(-(10**7), 10**7, places=3).map(float)
STYLES = {"point": (",.", "'.", "\u00a0."), "comma": (".,", " ,")}
NUMBER_LIKE = st.text("0123456789.,-+eE xinfa%", max_size=8)


def column(texts):
    return pd.Series(texts, dtype="str")


@given(DAYS, st.sampled_from(SPELLINGS), st.sampled_from(["", " 17:30", "T09:00:00Z"]))
def test_a_date_that_names_its_month_or_leads_with_its_year_needs_no_order(day, spelling, time):
    text = day.strftime(spelling) + time
    assert dates.infer_order([text]) is None
    assert {dates.parse_date(text, order) for order in ORDERS} == {day}


@given(st.lists(DAYS, min_size=1, max_size=4), st.sampled_from(list(ORDERS)))
def test_day_and_month_are_read_rightly_or_not_at_all(days, order):
    texts = [day.strftime(ORDERS[order]) for day in days]
    try:
        found = dates.infer_order(texts) or "dmy"
    except dates.AmbiguousDateError:
        assert all(day.day <= 12 for day in days)
    else:
        assert dates.parse_dates(texts, found).tolist() == days


@given(st.lists(AMOUNTS, min_size=1, max_size=4), st.sampled_from(list(STYLES)), st.data())
def test_numbers_are_read_rightly_or_not_at_all(values, mark, data):
    marks = str.maketrans(",.", data.draw(st.sampled_from(STYLES[mark])))
    texts = column([f"{value:,}".translate(marks) for value in values])
    assert numbers.parse_numbers(texts, mark).tolist() == values
    try:
        found = numbers.infer_decimal([texts], comma_is_usual=True)
    except numbers.AmbiguousNumberError:
        assert all(abs(value) < 1000 for value in values)
    else:
        assert found == mark


@given(st.lists(NUMBER_LIKE | AMOUNTS.map(str), min_size=1, max_size=2))
def test_the_quick_way_to_read_numbers_agrees_with_the_careful_one(texts):
    quick = numbers.plain_numbers(column(texts))
    if quick is not None:
        np.testing.assert_array_equal(quick, numbers.parse_numbers(column(texts), "point"))


@given(st.integers(1, 120), st.sampled_from(["{}M", "{} mo", "{}-month", "{} Months"]))
def test_a_tenor_is_the_same_in_months_and_years_and_inside_a_label(quarters, spelling):
    months, text = 3 * quarters, spelling.format(3 * quarters)
    assert terms.cds_tenor_months(text) == terms.cds_tenor_months(f"{quarters / 4:g}Y") == months
    assert terms.cds_tenor_months(spelling.format(months + 1)) is None
    label = describe(f"Fictive Bank CDS {text} SUB")
    assert (label.name, terms.cds_tenor_months(label.tenor)) == ("Fictive Bank", months)


@given(st.dates(date(2000, 1, 1), date(2099, 12, 31)), st.booleans(), st.integers(1, 9_999))
def test_cboes_old_symbol_names_the_same_contract_as_the_occs(expiry, is_call, halves):
    letter = chr(ord("A") + expiry.month - 1 + (0 if is_call else 12))
    cboe = parse_symbol(f"ABC{expiry:%y%d}{letter}{halves / 2:g}-E")
    occ = parse_symbol(f"ABC   {expiry:%y%m%d}{'C' if is_call else 'P'}{halves * 500:08}")
    assert cboe == occ == OccSymbol("ABC", expiry, is_call, halves / 2)


@given(st.text(max_size=20) | st.text("0123456789/-. YMJan", max_size=12))
def test_any_text_is_understood_within_bounds_or_not_at_all(text):
    day, years = dates.parse_date(text, "dmy"), terms.tenor_years(text)
    assert day is None or 1900 <= day.year < 2200
    assert years is None or 0 < years <= 100
    assert describe(text).unit in (None, "bp", "percent", "decimal")
