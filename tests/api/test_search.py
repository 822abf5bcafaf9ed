"""Institutions found by a part of a name, and a page at a time."""

import pandas as pd

from tests.support.made_up import curve


def load(service, *banks):
    service.load(pd.concat(curve("2024-01-02", bank, {"5Y": 100}) for bank in banks))


def test_searching_paging_and_the_order_of_arrival(service):
    def ask(**query):
        return service.http.get("/institutions", params=query).json()

    def names(**query):
        return [each["name"] for each in ask(**query)["data"]]

    load(service, "Zed Northern", "Northfield 100% Bank", "North")
    assert names(search="NORTH") == ["North", "Northfield 100% Bank", "Zed Northern"]
    assert names(search="%") == names(search="bank north") == ["Northfield 100% Bank"]
    assert names(limit=1, offset=2) == ["Zed Northern"]
    assert ask(limit=1)["meta"]["total"] == ask(offset=9)["meta"]["total"] == 3

    revision, first = ask(limit=0)["meta"]["revision"], ask(arrivals=True)["meta"]["arrivals"]
    load(service, "North")
    assert ask(limit=0)["meta"]["revision"] == revision
    load(service, "Abbey")
    assert ask(limit=0)["meta"]["revision"] != revision
    assert ask(arrivals=True)["meta"]["arrivals"] == [*first, "ABBEY"]
