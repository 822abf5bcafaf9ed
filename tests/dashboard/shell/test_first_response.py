"""The first response, and the addresses of a service that is published under a path."""

import re

from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.shell.app import create_dashboard
from tests.conftest import ROOT

_ROOT_LINK = re.compile(
    r"""(?:href|src|action)=f?["']/|Link\([^()]*, f?"/|\]\(/|(?:fetch|assign|replace)\(["'`]/\w"""
)


def test_no_link_is_written_from_the_root():
    files = (p for p in (ROOT / "frontend").rglob("*") if p.suffix in (".py", ".js", ".html"))
    assert [
        f"{path.name}: {line.strip()}"
        for path in files
        for line in path.read_text().splitlines()
        if _ROOT_LINK.search(line)
    ] == []


def test_the_first_response_has_the_frame_and_only_addresses_under_the_prefix():
    server = create_dashboard("http://127.0.0.1/api/v1", "/risk").server
    page = server.test_client().get("/compare").text
    assert "<a>Compare</a>" in page
    assert 'class="skeleton"' in page
    addresses = re.findall(r'(?:href|src)="([^"]+)"', page)
    assert len(addresses) > 10
    assert [each for each in addresses if not each.startswith("/risk/")] == []
    assert not re.search(r'<script src="[^"]*plotly', page)
    with server.app_context():
        assert View(None, "", "log=1&show=ratio").link("system") == "/risk/system?log=1"
