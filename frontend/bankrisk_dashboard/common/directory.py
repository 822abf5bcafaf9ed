"""Every institution by id, fetched again only when one has changed."""

from weakref import WeakKeyDictionary

from bankrisk_dashboard.common.client import ApiClient, Json

_kept: WeakKeyDictionary[ApiClient, tuple[str, dict[str, Json]]] = WeakKeyDictionary()


def institutions(api: ApiClient) -> dict[str, Json]:
    """All users share it, so nobody may change it. Each one's own request gets the revision."""
    revision = api.get("/institutions", limit=0).meta["revision"]
    kept = _kept.get(api)
    if kept is None or kept[0] != revision:
        listed = {each["id"]: each for each in api.get("/institutions").data}
        kept = _kept[api] = (revision, listed)
    return kept[1]
