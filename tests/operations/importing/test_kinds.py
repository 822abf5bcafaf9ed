"""Who is a bank."""

QUOTES = "date,institution,tenor,spread_bp\n2024-03-15,Quarry,5Y,70\n2024-03-15,JPM,5Y,50\n"


def kinds(service):
    return {each["id"]: each["kind"] for each in service.get("/institutions")}


def test_the_user_says_what_the_directory_does_not(service):
    service.load(QUOTES, **{"as": "nonbank"})
    assert kinds(service) == {"QUARRY": "nonbank", "JPM": "bank"}


def test_a_sector_column_is_read_beside_any_layout(service):
    rows = ["ALDR,Alder Corp,Banks", "FIZZ,Fizzwell Drinks,Beverages"]
    header = "date,share_price,ticker,name,sector\n"
    report = service.load(header + "".join(f"2024-03-15,9,{row}\n" for row in rows))
    assert kinds(service) == {"ALDR": "bank", "FIZZ": "nonbank"}
    assert service.get("/institutions/FIZZ")["name"] == "Fizzwell Drinks"
    assert report["ignored_columns"] == []
