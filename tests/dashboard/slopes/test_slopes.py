import pytest
from playwright.sync_api import expect


@pytest.mark.parametrize("curves", ["cds", "bonds"])
def test_the_demo_shows_forecasts_their_record_and_the_canonical_results(page, demo_url, curves):
    page.goto(f"{demo_url}/slopes?curves={curves}&horizon=10")
    expect(page.locator("main .finding")).to_contain_text("forecasts of the 10Y spread")
    forecasts = page.locator(".card", has_text="Slopes and next quarter's spread")
    expect(forecasts.locator("tbody tr").nth(5)).to_contain_text("to")
    expect(forecasts).not_to_contain_text("Dunmarrow")
    table = page.locator(".card", has_text="Mean spreads and slopes")
    expect(table).to_be_hidden()
    page.get_by_text("Spreads and slopes by kind of bank").click()
    expect(table.get_by_role("cell", name="Rated below A−")).to_be_visible()
    expect(page.locator(".card", has_text="What else predicts").locator("tbody tr")).to_have_count(
        7
    )
    expect(page.locator(".card", has_text="next quarter's accounts?")).to_contain_text("Bartlett p")


def test_a_banks_bond_curve_is_drawn_among_its_bonds(page, demo_url):
    page.goto(f"{demo_url}/institutions/KEST/bonds")
    expect(page.locator("#chart-bond-curve .legend")).to_contain_text("Forward spread")
    expect(page.locator(".card", has_text="The bonds behind it")).to_contain_text("KEST-")
    expect(page.locator(".figure", has_text="Slope, 10Y − 3Y")).to_contain_text("bp")
