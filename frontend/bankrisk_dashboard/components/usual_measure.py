"""The measure to show until the user chooses one: most banks have no CDS."""

from bankrisk_dashboard.common.view import View

_PREFERRED = ["cds_spread", "drawdown", "equity_to_assets", "assets"]


def usual_measure(view: View, banks: list[str]) -> str:
    """The first that any of these banks has, or with none named, any of the group."""
    if view.parameters.get("measure") in view.measures:
        return _PREFERRED[0]

    def is_held(measure: str) -> bool:
        query = {"measure": measure, "end": view.date}
        if banks:
            return bool(view.api.get("/estimates/latest", institution=banks, **query).data)
        query["group"] = view.group["id"]
        return bool(view.api.get("/estimates/cross-section", limit=1, **query).data)

    return next(filter(is_held, _PREFERRED), _PREFERRED[0])
