"""One browser page walks many addresses: loading the scripts is what takes the time."""

import re

from axe_playwright_python.sync_playwright import Axe

from tests.support.pages import MENU, TABS, api, visit

EVERYWHERE = [*MENU, "methods/hazard-curves", *(f"institutions/KEST/{tab}" for tab in TABS)]
_SIDEWAYS = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
_BROKEN = re.compile(r"fit failed|cannot be shown|Not found|Not fitted|NaN|\bnan\b|None(?! [a-z])")


def faults(page, url, paths, *, check_access=False):
    """What is wrong with any of the pages, so that one run shows all of it."""
    catalogue = [
        each["id"] for path in ("/measures", "/flags", "/models") for each in api(url, path)
    ]
    raw_id = re.compile(rf"\b({'|'.join(name for name in catalogue if '_' in name)})\b")
    found = []
    for path in paths:
        visit(page, f"{url}/{path}")
        text = page.locator("main").inner_text()
        if not page.locator("main h1").count():
            found.append(f"/{path} has no heading")
        if not path.startswith("methods/"):
            found += [f"/{path} shows {m[0]!r}" for p in (_BROKEN, raw_id) if (m := p.search(text))]
        if page.evaluate(_SIDEWAYS) > 0:
            found.append(f"/{path} is wider than the window")
        if check_access:
            found += [f"/{path}: {fault}" for fault in _serious_barriers(page)]
    return found


def _serious_barriers(page):
    return [
        f"{violation['id']} at {violation['nodes'][0]['html'][:200]}"
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
    ]


def test_every_page_draws_is_accessible_and_is_labelled_simulated(page, demo_url):
    assert faults(page, demo_url, EVERYWHERE, check_access=True) == []
    assert "Simulated data" in page.locator("#frame").inner_text()


def test_every_page_fits_a_phone_in_the_dark(page, demo_url):
    page.set_viewport_size({"width": 390, "height": 800})
    page.emulate_media(color_scheme="dark")
    assert faults(page, demo_url, EVERYWHERE) == []
    some = ["", "institutions/IRVL", "compare", "rules", "settings"]
    assert faults(page, demo_url, some, check_access=True) == []


def test_every_tab_draws_for_the_failed_bank_and_the_one_with_a_single_tenor(page, demo_url):
    paths = [f"institutions/{bank}/{tab}" for bank in ("DUNM", "LARK") for tab in TABS]
    assert faults(page, demo_url, paths) == []


def test_the_tabs_that_a_bank_has_no_data_for_are_dimmed(page, demo_url):
    ranked = api(demo_url, "/ranking")
    small = next(row["institution"] for row in ranked if list(row["kinds"]) == ["accounts"])
    dimmed = page.locator("main .tabs .dimmed")
    visit(page, f"{demo_url}/institutions/{small}")
    assert dimmed.all_inner_texts() == ["Curves", "Distance", "Options", "Relative risk", "Premium"]
    visit(page, f"{demo_url}/institutions/KEST?date=2001-01-01")
    assert dimmed.all_inner_texts() == []
