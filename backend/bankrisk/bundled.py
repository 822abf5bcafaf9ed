"""Folders that sit at the top of the repository and travel inside the wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def bundled_folder(relative_path: str) -> Path:
    """The wheel's copy of a folder, or the repository's own in a checkout."""
    in_wheel = _PACKAGE / "_bundled" / relative_path
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parent.parent / relative_path
