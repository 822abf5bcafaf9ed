import pytest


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
        ({"x-forwarded-for": "192.0.2.7"}, 403),
        ({"x-forwarded-host": "elsewhere.example"}, 403),
        ({"forwarded": "for=192.0.2.7"}, 403),
        ({"via": "1.1 proxy"}, 403),
    ],
)
def test_with_no_account_only_this_machines_own_pages_get_through(module_service, headers, status):
    assert module_service.http.get("/institutions", headers=headers).status_code == status


def test_with_no_account_another_machine_is_refused_whatever_host_it_names(module_service):
    assert module_service.client(address="192.0.2.7").get("/institutions").status_code == 403
