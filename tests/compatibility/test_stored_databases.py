"""Each stored database is loaded at its own schema and then migrated, as in an upgrade."""

import json
from datetime import datetime

import pytest

from bankrisk.fitting.engine import planning, registry
from bankrisk.operations import backing_up
from tests.compatibility.record import ACCOUNT, DATABASES, answer
from tests.support.made_up import curve


def without_additions(given, recorded):
    if isinstance(given, dict) and isinstance(recorded, dict):
        return {k: without_additions(v, recorded[k]) for k, v in given.items() if k in recorded}
    if isinstance(given, list) and isinstance(recorded, list) and len(given) == len(recorded):
        return list(map(without_additions, given, recorded))
    return given


def opened(service, folder):
    """Returns the answers that it gave."""
    with service.engine.begin() as connection:
        backing_up.restore(connection, folder)
    service.engine.dispose()
    assert service.http.post("/session", json=ACCOUNT).is_success
    return json.loads((folder / "answers.json").read_text())


def assert_its_past_stands(service, folder, answers):
    made_at = json.loads((folder / "manifest.json").read_text())["made_at"]
    if datetime.fromisoformat(service.now()) < datetime.fromisoformat(made_at):
        pytest.skip("this machine's clock is behind the time at which the database was recorded")
    for path, recorded in answers.items():
        if path != "/accounts":
            joint = "&" if "?" in path else "?"
            then = path if "as_of" in path else f"{path}{joint}as_of={made_at}"
            assert without_additions(answer(service, then), recorded) == recorded, then


def test_the_upgrades_refit_brings_every_model_up_to_date_and_leaves_the_past(service):
    folder = DATABASES / "0008"
    answers = opened(service, folder)
    assert any(fit["rows_written"] for fit in service.fit())
    with service.engine.connect() as connection:
        models = registry.models().values()
        assert [model.id for model in models if planning.outstanding(connection, model)] == []
    every_estimate = next(iter(answers))
    assert answer(service, every_estimate) != answers[every_estimate]
    assert_its_past_stands(service, folder, answers)


@pytest.mark.parametrize("folder", sorted(DATABASES.iterdir()), ids=lambda folder: folder.name)
def test_it_gives_the_answers_that_it_gave_also_after_a_new_day_and_a_refit(service, folder):
    answers = opened(service, folder)
    for path, recorded in answers.items():
        assert without_additions(answer(service, path), recorded) == recorded, path

    service.load(curve("2021-03-31", "ALPHA", {"1Y": 40, "3Y": 55, "5Y": 65, "10Y": 80}))
    (fit,) = [f for f in service.fit(institutions=["ALPHA"]) if f["model"] == "hazard"]
    assert fit["settings"]["senior_recovery"] == 0.35
    (distance,) = service.get(
        "/estimates/latest", measure="distance_to_default", institution="ALPHA"
    )
    assert distance["date"] == "2021-03-31"

    assert service.http.post("/institutions/BETA/merge", json={"into": "ALPHA"}).is_success
    service.fit(full=True)
    assert_its_past_stands(service, folder, answers)
