import pytest

CHART = {"page": "/compare?banks=C&log=1", "chart": "comparison", "title": None}


def test_charts_are_added_by_the_pack_s_name_and_names_stay_apart(module_service):
    http = module_service.http
    for name in ("Week 1", " week 1", "Week: 1"):
        assert http.post("/packs", json={"name": name, "charts": [CHART]}).status_code == 200
    assert module_service.get("/packs") == [
        {"id": "week-1", "name": "Week 1", "charts": [CHART, CHART]},
        {"id": "week-1-2", "name": "Week: 1", "charts": [CHART]},
    ]
    assert http.put("/packs/week-1-2", json={"name": "WEEK 1"}).status_code == 409
    assert http.delete("/packs/week-1").status_code == 204
    assert "The packs are: week-1-2" in http.get("/packs/Week 1").json()["detail"]


@pytest.mark.parametrize("page", ["compare", "//example.invalid/", "/\\example.invalid", "/a\n"])
def test_a_pack_holds_only_this_service_s_pages(module_service, page):
    pack = {"name": "Refused", "charts": [CHART | {"page": page}]}
    assert module_service.http.post("/packs", json=pack).status_code == 422
