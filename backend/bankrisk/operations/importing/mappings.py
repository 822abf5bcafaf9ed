"""Saving the options that a file needed, for the next file with its header."""

import re

import sqlalchemy as sa

from bankrisk.errors import InvalidRequestError, NotFoundError
from bankrisk.ingest.document import Document
from bankrisk.ingest.saved_mappings import SAVED_OPTIONS, SavedMapping
from bankrisk.store import properties
from bankrisk.store.inputs import imports

_PROPERTY = "import_mappings"


def listing(connection: sa.Connection) -> list[SavedMapping]:
    return [SavedMapping(**each) for each in properties.get(connection, _PROPERTY) or []]


def save(connection: sa.Connection, name: str, document: Document) -> None:
    """It replaces a mapping of the same name or the same header."""
    if not re.fullmatch(r"\w[\w .-]{0,59}", name):
        raise InvalidRequestError("A mapping's name is up to 60 letters, digits and spaces.")
    options = document.options.model_dump(include=SAVED_OPTIONS, exclude_defaults=True)
    if not options or not document.header:
        raise InvalidRequestError(
            "There is nothing to save: a mapping keeps --map, --kind, --unit, --money, "
            "--date-order, --decimal and --source for a file with a header."
        )
    headers = [header.replace("\0", "") for header in document.header if header]
    others = [m for m in listing(connection) if m.name != name and not m.fits(headers)]
    _put(connection, [*others, SavedMapping(name=name, headers=headers, options=options)])


def remove(connection: sa.Connection, name: str) -> None:
    imports.take_turn(connection)
    saved = listing(connection)
    if name not in (mapping.name for mapping in saved):
        raise NotFoundError(f"No mapping is called {name!r}.")
    _put(connection, [mapping for mapping in saved if mapping.name != name])


def _put(connection: sa.Connection, mappings: list[SavedMapping]) -> None:
    properties.put(connection, _PROPERTY, [mapping.model_dump() for mapping in mappings])
