"""The records of nested JSON, wherever they lie, each with what stands above it."""

import re
from collections import Counter
from itertools import chain
from typing import Any

from bankrisk.ingest import limits
from bankrisk.ingest.cells.vocabulary import DATE_HEADERS, header_key

# A field of an object inside a record is known by (object, field) until all names can be seen.
_Record = dict[Any, Any]
_NESTED = (dict, list)
_DAY = re.compile(r"\d{4}-\d\d-\d\d([ T][\d:.Z+-]+)?")
# Lists inside records are the records themselves if they multiply the rows by more than this.
_MORE_ROWS = 1.5


def records(content: Any) -> list[dict[str, Any]]:
    """Flat records from the largest list of objects, and from any other of the same fields.

    The name under which each of several such lists stands becomes the column `key`. The fields of
    an object inside a record keep their names, or are all called `object.field` if one would clash.
    """
    found = _records(content)
    fields = list(dict.fromkeys(chain.from_iterable(found)))
    limits.check_shape(len(found), len(fields))
    inner = [field for field in fields if isinstance(field, tuple)]
    if not inner:
        return found
    uses = Counter(field[1] if isinstance(field, tuple) else field for field in fields)
    clashing = {owner for owner, name in inner if uses[name] > 1}
    names: dict[Any, Any] = {
        field: ".".join(field) if field[0] in clashing else field[1] for field in inner
    }
    names |= {field: field for field in fields if field not in names}
    return [{names[field]: value for field, value in row.items()} for row in found]


def _records(node: Any) -> list[_Record]:
    if isinstance(node, dict):
        return _of_object(node)
    items = [item for item in node if isinstance(item, dict)]
    if not any(type(value) in _NESTED for item in items for value in item.values()):
        return items
    own = [_fields(item) for item in items]
    deeper = [_of_object(item) for item in items]
    # A short list inside each record, such as a contract's deliverables, is a detail of it.
    rows = list(chain.from_iterable(deeper))
    if len(rows) > _MORE_ROWS * len(items) or _cells(rows) > 2 * _cells(own):
        return rows
    return own


def _of_object(node: dict[str, Any]) -> list[_Record]:
    if all(_DAY.fullmatch(key) and _is_flat(value) for key, value in node.items()):
        return [{"date": day} | record for day, record in node.items()]
    nested = {key: value for key, value in node.items() if isinstance(value, _NESTED)}
    branches = {key: found for key, value in nested.items() if (found := _records(value))}
    rows = _joined(branches) if branches else _of_columns(nested)
    if not rows:
        return []
    for key, value in nested.items():
        # The records' dates may be listed apart from them.
        is_apart = key not in branches and header_key(key) in DATE_HEADERS
        if is_apart and isinstance(value, list) and len(value) == len(rows):
            rows = [{key: time} | row for time, row in zip(value, rows, strict=True)]
    # What stands beside the records, such as a date or a unit, holds for each of them.
    beside = _fields({key: value for key, value in node.items() if key not in branches})
    shared = {".".join(f) if isinstance(f, tuple) else f: value for f, value in beside.items()}
    limits.check_shape(len(rows), len(shared))
    return [shared | row for row in rows] if shared else rows


def _joined(branches: dict[str, list[_Record]]) -> list[_Record]:
    fields = set(max(branches.values(), key=_cells)[0])
    alike = {
        key: rows
        for key, rows in branches.items()
        if 2 * len(fields & set(rows[0])) >= len(fields | set(rows[0]))
    }
    if len(alike) == 1:
        return next(iter(alike.values()))
    # Of keys within keys, the innermost is `key`, the next `key 2`, and so on.
    names = ("key", *(f"key {depth}" for depth in range(2, len(fields) + 2)))
    name = next(name for name in names if name not in fields)
    return [{name: key} | row for key, rows in alike.items() for row in rows]


def _of_columns(nested: dict[str, Any]) -> list[_Record]:
    """Lists of one length side by side."""
    columns = {key: value for key, value in nested.items() if isinstance(value, list) and value}
    if len(columns) < 2 or len(set(map(len, columns.values()))) > 1:
        return []
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _fields(node: dict[str, Any], owner: str = "") -> _Record:
    fields: _Record = {}
    for name, value in node.items():
        if isinstance(value, dict) and "raw" not in value:
            fields |= _fields(value, f"{owner}.{name}" if owner else name)
        elif not isinstance(value, list):
            # A number may come beside its printed form, as {"raw": 1.5, "fmt": "1.50"}.
            fields[(owner, name) if owner else name] = (
                value["raw"] if isinstance(value, dict) else value
            )
    return fields


def _is_flat(node: Any) -> bool:
    return isinstance(node, dict) and not any(isinstance(v, _NESTED) for v in node.values())


def _cells(rows: list[_Record]) -> int:
    return sum(map(len, rows))
