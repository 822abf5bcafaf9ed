"""The last fit of each model and subject, however it is asked for."""

from itertools import product

from tests.support.made_up import cds_history, curve


def test_latest_fits_are_the_newest_of_those_listed(service):
    service.load(cds_history(days=3))
    service.http.put("/groups/two", json={"name": "Two", "members": ["BETA", "GAMMA"]})
    service.fit("distance", "systemic_cds")
    earlier = service.now()
    service.load(curve("2020-01-02", "BETA", {"5Y": 77}))
    service.http.delete("/groups/two")
    service.fit("distance", "systemic_cds")

    for models, names, as_of in product(
        ([], ["hazard"], ["distance", "systemic_cds", "merton"]),
        ([], ["BETA"], ["ALPHA", "BETA", "all"]),
        ({}, {"as_of": earlier}),
    ):
        query = {"model": models, "institution": names, **as_of}
        every = service.get("/fits", **query)
        newest = {(fit["model"], fit["institution"]): fit["id"] for fit in reversed(every)}
        latest = [fit["id"] for fit in service.get("/fits", latest=True, **query)]
        assert latest == sorted(newest.values(), reverse=True) != []


def test_a_missing_measure_is_explained_by_the_model_that_estimates_it(service):
    """The measure `ipod` comes from the model `entropy`, and not from the model `ipod`."""
    service.load(cds_history(("ALPHA",), days=2))
    (skipped,) = service.fit("entropy")
    reply = service.http.get("/estimates/latest", params={"measure": "ipod"}).json()
    (warning,) = reply["warnings"]
    assert warning == f"Entropy PoD of the institutions without its data: {skipped['reason']}"
