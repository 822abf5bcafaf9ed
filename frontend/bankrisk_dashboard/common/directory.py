"""Every institution by id, fetched again only when one has changed."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from bankrisk_dashboard.charts.style import BankColours
from bankrisk_dashboard.common.client import ApiClient, Json


@dataclass(frozen=True)
class Directory:
    revision: str
    institutions: dict[str, Json]
    colours: BankColours


_kept: WeakKeyDictionary[ApiClient, Directory] = WeakKeyDictionary()


def directory(api: ApiClient) -> Directory:
    """All users share it, so nobody may change it. Each one's own request gets the revision."""
    revision = api.get("/institutions", limit=0).meta["revision"]
    if api not in _kept or _kept[api].revision != revision:
        reply = api.get("/institutions", arrivals=True)
        listed = {each["id"]: each for each in reply.data}
        _kept[api] = Directory(revision, listed, BankColours(reply.meta["arrivals"]))
    return _kept[api]
