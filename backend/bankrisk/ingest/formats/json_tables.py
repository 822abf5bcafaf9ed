"""Tables in JSON: records, a record a line, and the shapes that pandas writes."""

import json
from typing import Any

from bankrisk.ingest.formats.sheets import Sheet, cells_from_rows
from bankrisk.ingest.problems import UnreadableError


def parse(text: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.split("\n") if line.strip()]
    except (ValueError, RecursionError) as error:
        raise UnreadableError(f"the JSON is damaged or cut short ({error}).") from None


def sheet(content: Any) -> Sheet:
    """Row 1 is the first record."""
    rows = [list(map(_text, row)) for row in _rows(content)]
    return Sheet("records", cells_from_rows(rows, range(len(rows))))


def _rows(content: Any) -> list[list[Any]]:
    if _is_list_of(content, dict):
        names = list(dict.fromkeys(name for record in content for name in record))
        return [names, *([record.get(name) for name in names] for record in content)]
    if _is_list_of(content, list):
        return list(content)
    if isinstance(content, dict) and (rows := _rows_of_object(content)):
        return rows
    raise UnreadableError("this JSON holds no table: neither a list of records nor named columns.")


def _rows_of_object(content: dict[str, Any]) -> list[list[Any]] | None:
    if isinstance(content.get("columns"), list) and _is_list_of(content.get("data"), list):
        labels = content.get("index") or [None] * len(content["data"])
        labelled = zip(labels, content["data"], strict=False)
        return [["", *content["columns"]], *([label, *row] for label, row in labelled)]
    values = list(content.values())
    lists = [value for value in values if _is_list_of(value, dict)]
    if len(lists) == 1:
        # What stands beside the records, such as a date or a unit, holds for each of them.
        shared = {k: v for k, v in content.items() if not isinstance(v, dict | list)}
        return _rows([shared | record for record in lists[0]])
    if _is_list_of(values, list) and not lists and len(set(map(len, values))) == 1:
        return [list(content), *map(list, zip(*values, strict=True))]
    if _is_list_of(values, dict):
        labels = list(dict.fromkeys(label for column in values for label in column))
        if not any(label[:1].isdigit() for label in labels):
            return _rows([{"": label} | record for label, record in content.items()])
        return [["", *content], *([n, *(column.get(n) for column in values)] for n in labels)]
    return _rows([content]) if values and not lists else None


def _is_list_of(content: Any, kind: type) -> bool:
    return isinstance(content, list) and bool(content) and all(isinstance(i, kind) for i in content)


def _text(value: Any) -> str:
    if value is None or isinstance(value, dict | list):
        return ""
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return str(value).encode(errors="replace").decode()
