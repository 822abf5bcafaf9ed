"""Each stored database is loaded at its own schema and then migrated, as in an upgrade."""

import json
from datetime import datetime

import pytest

from bankrisk.operations import backing_up
from tests.compatibility.record import ACCOUNT, DATABASES, answer
from tests.support.made_up import curve


def without_additions(given, recorded):
    if isinstance(given, dict) and isinstance(recorded, dict):
        return {k: without_additions(v, recorded[k]) for k, v in given.items() if k in recorded}
    if isinstance(given, list) and isinstance(recorded, list) and len(given) == len(recorded):
        return list(map(without_additions, given, recorded))
    return given


@pytest.mark.parametrize("folder", sorted(DATABASES.iterdir()), ids=lambda folder: folder.name)
def test_it_gives_the_answers_that_it_gave_also_after_a_new_day_and_a_refit(service, folder):
    with service.engine.begin() as connection:
        backing_up.restore(connection, folder)
    service.engine.dispose()
    assert service.http.post("/session", json=ACCOUNT).is_success
    answers = json.loads((folder / "answers.json").read_text())
    for path, recorded in answers.items():
        assert without_additions(answer(service, path), recorded) == recorded, path

    service.load(curve("2021-03-31", "ALPHA", {"1Y": 40, "3Y": 55, "5Y": 65, "10Y": 80}))
    (fit,) = [f for f in service.fit(institutions=["ALPHA"]) if f["model"] == "hazard"]
    assert fit["settings"]["senior_recovery"] == 0.35
    (distance,) = service.get(
        "/estimates/latest", measure="distance_to_default", institution="ALPHA"
    )
    assert distance["date"] == "2021-03-31"

    made_at = json.loads((folder / "manifest.json").read_text())["made_at"]
    if datetime.fromisoformat(service.now()) < datetime.fromisoformat(made_at):
        pytest.skip("this machine's clock is behind the time at which the database was recorded")
    assert service.http.post("/institutions/BETA/merge", json={"into": "ALPHA"}).is_success
    service.fit(full=True)
    for path, recorded in answers.items():
        if path != "/accounts":
            then = (
                path if "as_of" in path else f"{path}{'&' if '?' in path else '?'}as_of={made_at}"
            )
            assert without_additions(answer(service, then), recorded) == recorded, then
