"""Accounts made by command, then used through the real server."""

import httpx
import pytest
from playwright.sync_api import expect

from tests.support.pages import choose, visit
from tests.support.processes import Installation, wait_until
from tests.support.receivers import Mailbox

PASSWORD = "a made-up password"


@pytest.fixture(scope="module")
def site(databases, tmp_path_factory):
    with databases.fresh_url() as url:
        site = Installation(tmp_path_factory.mktemp("site"), url)
        refused = site.run("serve", "--host", "0.0.0.0", "--port", 0, expect=1)
        assert "bankrisk accounts add" in refused.stderr
        site.run("accounts", "add", "ann", "--role", "admin", typed=f"{PASSWORD}\n")
        site.run("accounts", "add", "vic", typed=f"{PASSWORD}\n")
        with site.serving() as site.url:
            yield site


def sign_in(page, name):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_role("button", name="Sign in", exact=True).click()


def test_nothing_of_the_dashboard_but_its_login_page_is_open(site):
    from bankrisk_dashboard.shell.app import create_dashboard

    with httpx.Client(base_url=site.url, trust_env=False) as anonymous:
        for rule in create_dashboard(site.url).server.url_map.iter_rules():
            for method in rule.methods:
                is_open = rule.rule == "/login" and method in ("GET", "HEAD")
                status = anonymous.request(method, rule.rule).status_code
                assert status == (200 if is_open else 401), (method, rule.rule)


def test_a_user_signs_in_reaches_the_page_they_asked_for_and_signs_out(site, page):
    page.goto(f"{site.url}/methods?date=2024-01-31")
    sign_in(page, "vic")
    expect(page).to_have_url(f"{site.url}/methods?date=2024-01-31")
    expect(page.locator("#page h1").first).to_be_visible()
    page.wait_for_load_state("networkidle")
    page.goto(f"{site.url}/login")
    expect(page.get_by_text("Signed in as vic, with the role viewer.")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
    page.goto(f"{site.url}/login?next=//elsewhere.example/")
    sign_in(page, "vic")
    expect(page).to_have_url(f"{site.url}/")


def test_a_viewer_is_named_in_the_header_offered_no_edit_and_signs_out_there(site, page):
    page.goto(f"{site.url}/rules")
    sign_in(page, "vic")
    expect(page.locator("#frame")).to_contain_text("vic (viewer)")
    for path in ("rules", "calendar", "groups", "watchlists", "settings", "jobs", "data"):
        visit(page, f"{site.url}/{path}")
        expect(page.locator("main h1")).to_be_visible()
        expect(page.locator("main .mantine-Button-root")).to_have_count(0)
        expect(page.get_by_role("link", name="Edit", exact=True)).to_have_count(0)
    assert page.request.get(f"{site.url}/briefing").ok
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
    assert page.request.get(f"{site.url}/briefing").status == 401


def test_an_admin_adds_a_channel_and_tries_it_and_subscribes(site, page):
    page.goto(f"{site.url}/notifications")
    sign_in(page, "ann")
    with Mailbox().open() as mailbox:
        typed = {"Name": "Mail", "SMTP server": "127.0.0.1", "Port": str(mailbox.port)}
        for label, text in (typed | {"Sender's address": "desk@example.org"}).items():
            page.locator("#page").get_by_label(label, exact=True).fill(text)
        choose(page, "Security", "None")
        page.get_by_role("button", name="Save channel").click()
        page.get_by_role("button", name="Send a test").click()
        expect(page.get_by_role("heading", name="Latest messages")).to_be_visible()
        page.get_by_role("button", name="Subscribe").click()
        expect(page.locator("#subscription-problem")).to_contain_text("needs an e-mail address")
        page.get_by_label("E-mail address").fill("ann@example.org")
        page.get_by_role("button", name="Subscribe").click()
        expect(page.get_by_role("cell", name="ann@example.org")).to_be_visible()
        page.get_by_role("button", name="Unsubscribe").click()
        expect(page.get_by_text("There is none yet.")).to_be_visible()
        assert wait_until(lambda: mailbox.mails)[0]["subject"] == "bankrisk: test message"


def test_a_briefing_by_command_needs_no_login(site):
    assert "No data yet" in site.run("briefing").stdout
    assert "bankrisk briefing" in site.run("audit").stdout


def test_a_callback_has_only_the_rights_of_whoever_is_browsing(site):
    from bankrisk_dashboard.common.client import ApiError
    from bankrisk_dashboard.shell.app import create_dashboard

    server = create_dashboard(f"{site.url}/api/v1").server
    api = server.extensions["api"]
    api.send("POST", "/session", json={"name": "ann", "password": PASSWORD})
    with server.test_request_context(), pytest.raises(ApiError, match="Sign in"):
        api.get("/session")
    token = site.run("tokens", "add", "vic").stdout.strip()
    with server.test_request_context(headers={"Authorization": f"Bearer {token}"}):
        assert api.get("/session").data["name"] == "vic"
        with pytest.raises(ApiError, match="needs the role analyst"):
            api.send("POST", "/jobs")


def test_commands_that_change_something_are_in_the_audit_log(site):
    assert "vic" in site.run("accounts").stdout
    commands = [
        line.partition("bankrisk ")[2].strip()
        for line in site.run("audit").stdout.splitlines()
        if "(shell: " in line
    ]
    assert commands[-2:] == ["accounts add vic", "accounts add ann --role admin"]
    assert "accounts" not in commands
