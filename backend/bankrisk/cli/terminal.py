"""Printing. Users' text is printed as it is, never read as markup."""

import io
import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

# A name that the locale cannot spell must not end a command that has already done its work.
if isinstance(sys.stdout, io.TextIOWrapper):
    sys.stdout.reconfigure(errors="backslashreplace")

output = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
messages = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def complain(message: str) -> None:
    messages.print(Text.assemble(("error: ", "bold red"), message))


def warn(message: str) -> None:
    messages.print(Text.assemble(("warning: ", "yellow"), message))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = Table(*headers, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text("" if cell is None else str(cell)) for cell in row))
    # A pipe has no width, and cutting cells to the default 80 columns would lose text.
    (output if output.is_terminal else Console(width=1000)).print(table)


def print_records(columns: Sequence[str], records: Iterable[Mapping[Any, Any]]) -> None:
    def shown(value: object) -> object:
        if isinstance(value, datetime):
            return f"{value:%Y-%m-%d %H:%M:%S} UTC"
        return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value

    print_table(
        [name.replace("_", " ") for name in columns],
        ([shown(record[name]) for name in columns] for record in records),
    )
