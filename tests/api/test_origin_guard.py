import pytest
from fastapi.testclient import TestClient
from starlette.responses import PlainTextResponse

from bankrisk.api.origin_guard import OriginGuard


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"host": "localhost:8000"}, 200),
        ({"host": "[::1]:8000"}, 200),
        ({"host": "127.0.0.1:8000", "origin": "http://127.0.0.1:8000"}, 200),
        ({"host": "127.0.0.1:8000", "origin": "https://elsewhere.example"}, 403),
        ({"host": "127.0.0.1:8000", "origin": "null"}, 403),
        ({"host": "elsewhere.example:8000"}, 403),
        ({"host": "[broken"}, 403),
    ],
)
def test_on_loopback_only_this_machines_own_pages_get_through(headers, status):
    client = TestClient(OriginGuard(PlainTextResponse("ok"), loopback_only=True))
    assert client.post("/", headers=headers).status_code == status
