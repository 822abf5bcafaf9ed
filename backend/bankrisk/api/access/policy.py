"""The role that a request needs, from its method and path alone, so a new route is covered."""

import re
from dataclasses import dataclass

from bankrisk.api import PREFIX
from bankrisk.store.access.accounts import ROLES, Role

LOGIN_PAGE = "/login"
DASH_CALLBACKS = "/_dash-update-component"
READS = ("GET", "HEAD")

# Methods, path and role; the first that matches decides, and None lets anyone in.
_RULES: tuple[tuple[str, str, Role | None], ...] = (
    ("GET|HEAD", f"{LOGIN_PAGE}|{PREFIX}/health", None),
    ("POST", f"{PREFIX}/session", None),
    (".*", f"{PREFIX}/(accounts|tokens|audit).*", "admin"),
    ("GET|HEAD", ".*", "viewer"),
    ("DELETE|PUT", f"{PREFIX}/session(/password)?", "viewer"),
    # A callback changes nothing itself: it calls the API with its user's own credentials.
    ("POST", DASH_CALLBACKS, "viewer"),
    (".*", r".*/(settings|merge)\b.*", "admin"),
    ("DELETE", rf"{PREFIX}/alerts/\d+/acknowledgement", "analyst"),
    ("POST|PUT|PATCH", ".*", "analyst"),
)


@dataclass(frozen=True)
class Caller:
    """`name` is None while there is no account, when whoever is on this machine is an admin."""

    name: str | None
    role: Role

    def has(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


def required_role(method: str, path: str) -> Role | None:
    for methods, paths, role in _RULES:
        if re.fullmatch(methods, method) and re.fullmatch(paths, path, re.DOTALL):
            return role
    return "admin"
