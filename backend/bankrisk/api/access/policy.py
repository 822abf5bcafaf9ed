"""The role that a request needs: what its route declares, or else what its method implies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from fastapi.routing import iter_route_contexts
from starlette.routing import BaseRoute

from bankrisk.store.access.accounts import ROLES, Role

Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])

LOGIN_PAGE = "/login"
DASH_CALLBACKS = "/_dash-update-component"
READS = ("GET", "HEAD")
# Any other method, DELETE among them, is an admin's.
_BY_METHOD: dict[str, Role] = {
    "GET": "viewer",
    "HEAD": "viewer",
    "POST": "analyst",
    "PUT": "analyst",
    "PATCH": "analyst",
}
_OF_THE_DASHBOARD: dict[tuple[str, str], Role | None] = {
    ("GET", LOGIN_PAGE): None,
    ("HEAD", LOGIN_PAGE): None,
    # A callback changes nothing itself: it calls the API with its user's own credentials.
    ("POST", DASH_CALLBACKS): "viewer",
}


@dataclass(frozen=True)
class Caller:
    """`name` is None while there is no account, when whoever is on this machine is an admin."""

    name: str | None
    role: Role

    def has(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


def needs(role: Role | None) -> Callable[[Endpoint], Endpoint]:
    """Declares a route's role, where its method's is not the right one. None lets anyone in."""

    def declare(endpoint: Endpoint) -> Endpoint:
        vars(endpoint)["required_role"] = role
        return endpoint

    return declare


class Policy:
    def __init__(self, routes: Sequence[BaseRoute]) -> None:
        self._routes = [route for route in iter_route_contexts(routes) if route.methods]

    def required_role(self, method: str, path: str) -> Role | None:
        """Routes are tried by the router's own patterns and in its order, so both pick the same."""
        implied = _BY_METHOD.get(method, "admin")
        for route in self._routes:
            if method in (route.methods or ()) and route.path_regex.match(path):
                return getattr(route.endpoint, "required_role", implied)
        return _OF_THE_DASHBOARD.get((method, path), implied)
