"""The one place that knows under which path the service is published."""

import flask


def prefix() -> str:
    """Empty, or such as "/risk"."""
    return str(flask.current_app.config.get("PREFIX", "")) if flask.has_app_context() else ""


def address(path: str) -> str:
    """Where a browser finds a path of this service, such as "/data"."""
    return prefix() + path
