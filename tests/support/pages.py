"""Moving about the dashboard as a user does."""

import os
import shutil

import httpx

from bankrisk_dashboard.common.view import declared

MENU = [p.path for p in declared("page") if p.menu_order is not None]
TABS = [tab.path for tab in declared("tab")]
# Every chart of the page that the address bar names is on the screen, as is every grid of the
# release that benchmarks/dashboard.py times.
IS_DRAWN = """() => document.body?.dataset.drawn === location.href
    && document.querySelector('main h1, main h2')
    && !document.querySelector('main[data-dash-is-loading="true"], main .skeleton')
    && [...document.querySelectorAll('.chart')].every((each) => each.querySelector('.main-svg'))
    && [...document.querySelectorAll('.grid')].every((each) => each.querySelector('.ag-row'))"""
_FOLLOW_LINK = """(url) => {
    delete document.body.dataset.drawn;
    history.pushState({}, '', url);
    dispatchEvent(new CustomEvent('_dashprivate_pushstate'));
}"""


def chromium():
    programs = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("BANKRISK_BROWSER") or next(
        filter(None, map(shutil.which, programs)), None
    )


def visit(page, url):
    """As by a link where the dashboard is open already, which saves loading its scripts again."""
    here = page.evaluate("document.body?.dataset.drawn && location.origin")
    if here and url.startswith(f"{here}/") and url != page.url:
        page.evaluate(_FOLLOW_LINK, url)
    else:
        page.goto(url)
    page.wait_for_function(IS_DRAWN)


def wait_for_charts(page):
    page.wait_for_function(IS_DRAWN)


def choose(page, label, option):
    control = page.get_by_role("textbox", name=label)
    control.wait_for()
    wait_for_charts(page)
    # A list of options hides when its control is at the very edge of the window.
    control.evaluate("element => element.scrollIntoView({block: 'center'})")
    control.click()
    page.get_by_role("option", name=option).click()


def ranked_names(page):
    return page.locator("#ranking .name")


def download(page, chart, kind):
    """The saved file, from the button or link under a chart."""
    with page.expect_download() as started:
        page.locator(f'[data-chart="{chart}"] .downloads').get_by_text(kind, exact=True).click()
    return started.value.path()


def fetch(url, **query):
    return httpx.get(url, params=query or None, timeout=120, trust_env=False)


def api(url, path, **query):
    return fetch(f"{url}/api/v1{path}", **query).json()["data"]
