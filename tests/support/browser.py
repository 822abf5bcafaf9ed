"""Chromium, failing any test in which a page logs an error or asks another host for anything."""

import os
import re

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.pages import chromium

_HERE = re.compile(r"http://127\.0\.0\.1(:\d+)?(?=/)")
_LOCAL_SCHEMES = ("file:", "blob:", "data:")
# Playwright's own way to stop a request would switch the caches off.
_NO_OTHER_HOST = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"


@pytest.fixture(scope="session")
def profile_folder(tmp_path_factory):
    """It keeps the compiled scripts, which halves the cost of opening the dashboard."""
    return tmp_path_factory.mktemp("profile")


@pytest.fixture(scope="module")
def profile(profile_folder):
    if (program := chromium()) is None:
        reason = "no Chromium on PATH; install it or set BANKRISK_BROWSER"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    expect.set_options(timeout=30_000)
    options = {
        "args": [_NO_OTHER_HOST, "--no-proxy-server"],
        "viewport": {"width": 1280, "height": 900},
    }
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch_persistent_context(
            profile_folder, executable_path=program, **options
        ) as context,
    ):
        yield context


@pytest.fixture(scope="module")
def browser(profile):
    return profile.browser


@pytest.fixture
def page(profile):
    """With no cookie or stored choice of an earlier test."""
    complaints, origins, (blank,) = [], set(), profile.pages

    def note(request):
        if here := _HERE.match(request.url):
            origins.add(here[0])
        elif not request.url.startswith(_LOCAL_SCHEMES):
            complaints.append(f"outside request: {request.url}")

    profile.on("request", note)
    page = profile.new_page()
    page.on("console", lambda m: m.type == "error" and complaints.append(m.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
    yield page
    for opened in set(profile.pages) - {blank}:
        opened.close()
    profile.remove_listener("request", note)
    profile.clear_cookies()
    tools = profile.new_cdp_session(blank)
    for origin in origins:
        tools.send(
            "Storage.clearDataForOrigin", {"origin": origin, "storageTypes": "local_storage"}
        )
    tools.detach()
    assert complaints == []
