"""The systemd unit's command behind the nginx site, with only paths, names and ports changed."""

import re
import shlex
import ssl
import subprocess
import sys
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect

from bankrisk.config import Config
from bankrisk.operations import access
from bankrisk.store.access import audit
from bankrisk.store.postgres.database import open_database
from tests.conftest import ROOT
from tests.support.certificates import write_certificate
from tests.support.made_up import cds_history
from tests.support.pages import MENU, TABS, download, visit, wait_for_charts
from tests.support.processes import Installation
from tests.support.programs import free_port, listening, program
from tests.support.provider import CLIENT, SECRET, Provider, in_background
from tests.support.service import Service

UNIT = (ROOT / "deploy/bankrisk.service").read_text()
PASSWORD = "a made-up password"


def unit(key):
    return shlex.split(" ".join(re.findall(rf"^{key}=(.*)", UNIT, re.MULTILINE)))


def nginx_command(folder, port, service_port):
    site = (ROOT / "deploy/nginx.conf").read_text().replace("/etc/bankrisk/tls", str(folder))
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace("8000", str(service_port))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    whole = "daemon off; master_process off; pid pid; events {} http { access_log off; %s\n%s }"
    (folder / "nginx.conf").write_text(whole % (temporary, site))
    return [program("nginx"), "-p", folder, "-e", "stderr", "-c", folder / "nginx.conf"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, port, service_port = tmp_path_factory.mktemp("site"), free_port(), free_port()
    url, proxy = f"https://127.0.0.1:{port}/bankrisk", nginx_command(folder, port, service_port)
    write_certificate(folder)
    (folder / "secret").write_text(SECRET + "\n")
    arguments = [each.replace("8000", str(service_port)) for each in unit("ExecStart")[1:]]
    with (
        in_background(Provider()) as provider,
        open_database(Config(home=folder / "home", database_url=None)) as engine,
    ):
        service = Service(engine)
        service.load(cds_history(days=5))
        service.fit("hazard")
        with engine.begin() as connection:
            admin = access.NewAccount(name="ann", role="admin", password=PASSWORD)
            access.add_account(connection, admin)
        environment = dict(each.split("=") for each in unit("Environment"))
        # The kernels that other tests compiled will do.
        del environment["NUMBA_CACHE_DIR"]
        environment |= Installation(folder / "home").environment | {
            "BANKRISK_PUBLIC_URL": url,
            "BANKRISK_OIDC_ISSUER": provider.issuer,
            "BANKRISK_OIDC_CLIENT_ID": CLIENT,
            "BANKRISK_OIDC_CLIENT_SECRET_FILE": str(folder / "secret"),
        }
        command = [sys.executable, "-m", "bankrisk", *arguments]
        with listening(command, service_port, env=environment) as server, listening(proxy, port):
            trust = ssl.create_default_context(cafile=folder / "certificate.pem")
            yield SimpleNamespace(url=url, engine=engine, trust=trust)
    assert [str(server.returncode)] == unit("SuccessExitStatus")


def client(site, address="127.0.0.1"):
    transport = httpx.HTTPTransport(verify=site.trust, local_address=address)
    origin = {"origin": site.url.removesuffix("/bankrisk")}
    return httpx.Client(base_url=site.url, transport=transport, headers=origin, timeout=60)


def sign_in(client, password=PASSWORD, **request):
    return client.post("/api/v1/session", json={"name": "ann", "password": password}, **request)


def test_a_browser_signs_in_through_the_provider_and_downloads_a_chart(site, browser):
    complaints, wanted = [], f"{site.url}/institutions/ALPHA/cds?date=2020-01-07"
    with browser.new_context(ignore_https_errors=True) as context:
        page = context.new_page()
        page.on("console", lambda m: m.type == "error" and complaints.append(m.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.goto(wanted)
        page.get_by_role("link", name="Sign in with your organisation").click()
        expect(page).to_have_url(wanted)
        wait_for_charts(page)
        expect(page.locator("#frame")).to_contain_text("sso:ann")
        chart = page.locator("[data-chart]").first.get_attribute("data-chart")
        assert download(page, chart, "PNG").read_bytes().startswith(b"\x89PNG")
        assert "ALPHA" in download(page, chart, "CSV").read_text()
        (cookie,) = context.cookies()
        assert (cookie["path"], cookie["secure"], cookie["httpOnly"]) == ("/bankrisk", True, True)
        page.goto(f"{site.url}/briefing/ALPHA")
        expect(page.locator(".main-svg").first).to_be_visible()
        # The first visit builds the OpenAPI document, which is slow on a busy machine.
        page.set_default_timeout(180_000)
        page.goto(f"{site.url}/api/v1/docs")
        page.locator('[data-path="/api/v1/health"]').click()
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()
        expect(page.locator(".live-responses-table")).to_contain_text("pending_fits")
        page.goto(f"{site.url}/login")
        assert complaints == []
        with page.expect_console_message(lambda m: "Content Security Policy" in m.text):
            page.evaluate("document.body.innerHTML += '<img src=data:, onerror=document.title=1>'")
    with site.engine.connect() as connection:
        entries = audit.listing(connection, None, 20)
    taken = [e["action"].partition("?")[0] for e in entries if e["actor"] == "sso:ann"]
    place = f"download /charts/institutions/ALPHA/cds/{chart}"
    assert taken == ["download /briefing/ALPHA", f"{place}.csv", f"{place}.json", "sign in"]


def test_every_page_keeps_to_the_prefix_and_its_downloads_are_logged(site, browser):
    complaints, addresses = [], set()
    with browser.new_context(ignore_https_errors=True) as context:
        page = context.new_page()
        page.on("console", lambda m: m.type == "error" and complaints.append(m.text))
        page.on("request", lambda request: addresses.add(request.url))
        api = f"{site.url}/api/v1"
        assert page.request.post(f"{api}/session", data={"name": "ann", "password": PASSWORD}).ok
        visit(page, f"{site.url}/institutions/ALPHA/cds")
        chart = page.locator("[data-chart]").first.get_attribute("data-chart")
        charts = [{"page": "/institutions/ALPHA/cds", "chart": chart}]
        assert page.request.put(f"{api}/packs/week", data={"name": "Week", "charts": charts}).ok
        tabs = (f"institutions/ALPHA/{tab}" for tab in TABS)
        for path in (*MENU, *tabs, "methods/ranking", "packs/week"):
            visit(page, f"{site.url}/{path}")
            addresses.update(page.evaluate("[...document.links].map((each) => each.href)"))
        (ranking,) = (each for each in addresses if "/api/v1/ranking?" in each)
        files = ["/packs/week.html", "/packs/week.xlsx", ranking.removeprefix(site.url)]
        for path in files:
            assert site.url + path in addresses
            assert page.request.get(site.url + path).ok
    own = [each for each in addresses if each.startswith(site.url.removesuffix("bankrisk"))]
    assert [each for each in own if not each.startswith(f"{site.url}/")] == complaints == []
    with site.engine.connect() as connection:
        latest = [entry["action"] for entry in audit.listing(connection, None, len(files))]
    assert latest[::-1] == [f"download {path}" for path in files]


def test_one_persons_wrong_passwords_do_not_lock_out_another(site):
    with client(site, "127.0.0.2") as guesser, client(site, "127.0.0.3") as user:
        claims = ({"x-forwarded-for": f"192.0.2.{number}"} for number in range(6))
        statuses = [sign_in(guesser, "wrong", headers=claim).status_code for claim in claims]
        assert statuses == [401] * 5 + [429]
        assert sign_in(user).status_code == 200


def test_the_public_url_serves_where_a_proxy_drops_the_port_and_redirects_keep_the_prefix(site):
    with client(site) as user:
        assert sign_in(user, headers={"origin": "https://127.0.0.1:1"}).status_code == 403
        assert sign_in(user, headers={"host": "127.0.0.1"}).status_code == 200
        assert user.get("/api/v1/groups/?a=1").headers["location"] == "/bankrisk/api/v1/groups?a=1"
        large = {"file": ("large.csv", b"\0" * 2**21)}
        assert user.post("/api/v1/imports", files=large).status_code == 422


def test_systemd_accepts_the_unit(tmp_path):
    path = tmp_path / "bankrisk.service"
    path.write_text(UNIT.replace(unit("ExecStart")[0], sys.executable))
    verify = [program("systemd-analyze"), "verify", "--man=no", path]
    done = subprocess.run(verify, capture_output=True, text=True)
    assert done.returncode == 0
    assert "bankrisk.service" not in done.stderr
