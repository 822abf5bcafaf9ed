import httpx

from bankrisk.api import PREFIX
from bankrisk.api.query_parameters import WARNING_HEADER
from bankrisk_dashboard.common.client import ApiClient
from bankrisk_dashboard.common.view import View, declared
from bankrisk_dashboard.shell import routing


class Listening(httpx.HTTPTransport):
    def __init__(self):
        super().__init__()
        self.warnings = {}

    def handle_request(self, request):
        response = super().handle_request(request)
        self.warnings[str(request.url)] = response.headers.get(WARNING_HEADER)
        return response


def test_no_page_sends_a_parameter_that_its_route_does_not_know(demo_url):
    transport = Listening()
    api = ApiClient(f"{demo_url}{PREFIX}", transport)
    pages = [page.path for page in declared("page") if page.path != "institutions"]
    for path in [*pages, *(f"institutions/KEST/{tab.path}" for tab in declared("tab"))]:
        routing.render(View(api, f"/{path}", ""))
    assert len(transport.warnings) > 2 * len(pages)
    assert {url: warning for url, warning in transport.warnings.items() if warning} == {}
