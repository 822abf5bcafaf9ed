import pytest


def test_an_unknown_parameter_is_warned_of_with_its_near_miss(module_service):
    response = module_service.http.get("/alerts?asof=2024-01-31&colour=red&limit=5")
    near, far = response.json()["warnings"]
    assert near == "The parameter 'asof' is unknown, and was ignored. Did you mean 'as_of'?"
    assert "'colour'" in far
    assert "takes group, institution" in far
    assert response.headers.get_list("x-warning") == [near, far]


@pytest.mark.parametrize(
    "path", ["/estimates?format=csv&mesure=cds_pd", "/day-notes?mdel=hazard", "/templates/cds?x=1"]
)
def test_a_reply_without_a_list_of_warnings_has_them_in_a_header(module_service, path):
    assert "is unknown" in module_service.http.get(path).headers["x-warning"]


def test_known_parameters_get_no_warning(module_service):
    response = module_service.http.get("/fits?model=hazard&latest=true&as_of=2024-01-31")
    assert response.json()["warnings"] == []
    assert response.json()["meta"]["as_of"] == "2024-01-31T23:59:59.999999Z"
    assert "x-warning" not in response.headers


def test_a_name_stays_text_in_the_header(module_service):
    response = module_service.http.get("/groups", params={"é\r\nSet-Cookie: a": "1"})
    assert r"'\xe9\r\nSet-Cookie: a'" in response.headers["x-warning"]
    assert "set-cookie" not in response.headers


def test_a_change_is_made_in_the_present_and_says_that_it_ignored_as_of(module_service):
    body = {"name": "Mine", "members": []}
    response = module_service.http.put("/watchlists/mine?as_of=2020-01-01", json=body)
    assert "'as_of' is unknown" in response.json()["warnings"][0]
    assert module_service.get("/watchlists", as_of="2020-01-01") == []
    assert len(module_service.get("/watchlists")) == 1


def test_a_time_that_cannot_be_read_is_refused(module_service):
    response = module_service.http.get("/groups?as_of=yesterday")
    assert response.status_code == 422
    assert response.json()["detail"].startswith("query.as_of: 'yesterday' is not a date")


@pytest.mark.parametrize("moment", ["0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59"])
def test_the_ends_of_the_calendar_are_times_like_any_other(module_service, moment):
    assert module_service.get("/groups", as_of=moment)[0]["id"] == "all"
