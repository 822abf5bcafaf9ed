"""Tables in JSON: records, nested or not, a record a line, and the shapes that pandas writes."""

import json
from typing import Any

from bankrisk.ingest.formats import json_records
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
    try:
        rows = [list(map(_text, row)) for row in _rows(content)]
    except RecursionError:
        raise UnreadableError("the JSON is nested too deeply to hold a table.") from None
    return Sheet("records", cells_from_rows(rows, range(len(rows))))


def _rows(content: Any) -> list[list[Any]]:
    if _is_list_of(content, dict):
        return _rows_of_records(json_records.records(content))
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
    if found := json_records.records(content):
        return _rows_of_records(found)
    values = list(content.values())
    if _is_list_of(values, dict):
        labels = list(dict.fromkeys(label for column in values for label in column))
        if not any(label[:1].isdigit() for label in labels):
            return _rows([{"": label} | record for label, record in content.items()])
        return [["", *content], *([n, *(column.get(n) for column in values)] for n in labels)]
    return _rows([content]) if values else None


def _rows_of_records(records: list[dict[str, Any]]) -> list[list[Any]]:
    names = list(dict.fromkeys(name for record in records for name in record))
    return [names, *([record.get(name) for name in names] for record in records)]


def _is_list_of(content: Any, kind: type) -> bool:
    return isinstance(content, list) and bool(content) and all(isinstance(i, kind) for i in content)


def _text(value: Any) -> str:
    if value is None or isinstance(value, dict | list):
        return ""
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return str(value).encode(errors="replace").decode()
