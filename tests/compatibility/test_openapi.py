import json

import pytest

from tests.compatibility.openapi_changes import breaks
from tests.compatibility.record import SNAPSHOT


def snapshot():
    return json.loads(SNAPSHOT.read_text())


def schema(document, name):
    return document["components"]["schemas"][name]


def job_parameters(document):
    return document["paths"]["/api/v1/jobs"]["get"]["parameters"]


def test_the_api_keeps_every_promise_of_the_snapshot(module_service):
    assert breaks(snapshot(), module_service.api.openapi()) == []


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        (lambda d: d["paths"].pop("/api/v1/estimates"), "/api/v1/estimates is gone"),
        (lambda d: schema(d, "Estimate")["properties"].pop("value"), "value is gone"),
        (lambda d: schema(d, "ProblemDetails")["properties"].pop("title"), "title is gone"),
        (lambda d: schema(d, "Estimate")["required"].remove("value"), "value may now be absent"),
        (lambda d: schema(d, "Estimate")["properties"]["value"].update(type="string"), "became"),
        (lambda d: schema(d, "Job")["properties"]["status"]["enum"].pop(0), "queued is gone"),
        (lambda d: schema(d, "NewToken")["required"].append("days"), "days is now required"),
        (lambda d: schema(d, "NewToken")["properties"]["account"].update(maxLength=3), "new limit"),
        (lambda d: job_parameters(d)[0]["schema"].update(default=5), "100 became 5"),
        (lambda d: job_parameters(d)[0].update(required=True), "it is now required"),
        (
            lambda d: job_parameters(d).append({"in": "query", "name": "x", "required": True}),
            "query x is new and required",
        ),
    ],
)
def test_a_removal_or_a_change_is_caught(edit, complaint):
    edited = snapshot()
    edit(edited)
    assert complaint in breaks(snapshot(), edited)[0]


def test_additions_and_rewording_pass():
    edited = snapshot()
    edited["paths"]["/api/v1/new"] = edited["paths"]["/api/v1/jobs"]
    job_parameters(edited).insert(0, {"in": "query", "name": "x", "required": False})
    schema(edited, "Estimate")["properties"]["error"] = {"type": "number"}
    schema(edited, "Estimate")["required"].append("error")
    schema(edited, "Job")["properties"]["step"]["description"] = "Other words."
    assert breaks(snapshot(), edited) == []
