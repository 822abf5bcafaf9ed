"""Chromium, failing any test in which a page logs an error or asks another host for anything."""

import os
import re

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.pages import chromium

_ELSEWHERE = re.compile(r"^(?!http://127\.0\.0\.1[:/]|file:|blob:|data:)")


@pytest.fixture(scope="module")
def browser():
    if (program := chromium()) is None:
        reason = "no Chromium on PATH; install it or set BANKRISK_BROWSER"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser):
    complaints = []

    def refuse(route):
        complaints.append(f"outside request: {route.request.url}")
        route.abort()

    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.route(_ELSEWHERE, refuse)
        page = context.new_page()
        page.on("console", lambda m: m.type == "error" and complaints.append(m.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
        yield page
        context.unroute_all(behavior="ignoreErrors")
    assert complaints == []
