from playwright.sync_api import expect


def test_the_rescued_bank_shows_its_spread_pd_lgd_and_chain(page, demo_url):
    page.goto(f"{demo_url}/institutions/HOLB/options")
    factors = page.locator(".card", has_text="What is behind the CDS spread")
    for line in ("CDS spread", "PD from options", "Implied LGD", "LGD floor"):
        expect(factors.locator(".legend")).to_contain_text(line)
    expect(page.locator(".figure", has_text="Loss given default")).to_contain_text("%")
    expect(page.locator("#chart-option-density")).to_contain_text("Default: ")
    expect(page.locator("main")).to_contain_text("Spearman")
    expect(page.locator("#chart-option_pd-quotes .errorbar").first).to_be_attached()


def test_a_bank_without_options_says_which_file_would_supply_them(page, demo_url):
    page.goto(f"{demo_url}/institutions/LARK/options")
    expect(page.locator("main")).to_contain_text("date,institution,expiry,strike,right,bid,ask")
