import pytest

from bankrisk.operations.directory.countries import is_country
from bankrisk.store.directory import built_in


def test_every_spelling_leads_to_its_own_entry():
    for entry in built_in.entries():
        numbers = entry.numbers.spellings if entry.numbers else ()
        names = (entry.id, entry.name, f"{entry.name} Ltd", *entry.aliases, *entry.banks)
        spellings = (*names, *entry.listings, *numbers)
        assert [name for name in spellings if built_in.look_up(name) is not entry] == []
        assert not any(map(is_country, names))
        assert {built_in.legal_entity(bank) for bank in entry.banks} <= {"bank"}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("LEHMQ", "LEH"),
        ("ABKFQ", "ABK"),
        ("BARC LN Equity", "BARC"),
        ("JPM.N", "JPM"),
        ("0005.HK", "HSBC"),
        ("DBKGn.DE", "DB"),
        ("Goldman Sachs Group Inc/The", "GS"),
        ("Danske Bank A/S", "DANSKE"),
        ("AMBAC FINL GP INC", "ABK"),
        ("HUNTINGTON BANCSHS INC", "HBAN"),
        ("BK OF AMERICA NA", None),
        ("CS FP Equity", "AXA"),
        ("SAN FP Equity", None),
        ("CCB US Equity", None),
    ],
)
def test_a_ticker_means_a_firm_only_on_its_own_exchange(name, expected):
    assert getattr(built_in.look_up(name), "id", None) == expected


def test_countries():
    countries = ["Brazil", "Korea (Republic of)", "Kingdom of Spain", "Hellenic Republic"]
    others = ["First Republic", "Bank of Ireland", "State Street", "Old Republic", "Japan Tobacco"]
    assert list(filter(is_country, countries + others)) == countries
