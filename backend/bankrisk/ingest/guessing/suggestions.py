"""Options that would read a file. Each set is tried on the file before it is offered."""

import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

import pandas as pd
from pydantic import BaseModel, Field, ValidationError

from bankrisk.ingest import reading
from bankrisk.ingest.cells import fields
from bankrisk.ingest.cells.labels import describe
from bankrisk.ingest.document import Document
from bankrisk.ingest.guessing.columns import NUMBERS, ColumnGuess, guess_columns
from bankrisk.ingest.options import ImportOptions
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.problems import FileRefusedError, UnrecognisedError
from bankrisk.ingest.tables.row_kinds import is_date, is_number

_Options = dict[str, Any]
_COLUMNS_SHOWN, _MOST_ASSUMPTIONS, _MOST_IGNORED = 12, 5, 200
_SIDE_BY_SIDE = ("cds", "equity", "rates", "market")
# By the column that holds them: what they are, and their kind of file.
_MEANINGS = {
    "spread": ("CDS spreads", "cds"),
    "rate": ("interest rates", "rates"),
    "share_price": ("share prices", "equity"),
    "market_cap_m": ("market caps", "equity"),
    "assets_m": ("balance sheets", "equity"),
    "price": ("bond prices", "bonds"),
    "yield_pct": ("bond yields", "bonds"),
    "rating": ("credit ratings", "ratings"),
}
# What a refusal asks for, and the likeliest answers. The user is told that each is assumed.
_ASKED = re.compile(r"[Pp]ass --(fill \w+|[a-z-]+)")
_ANSWERS = {
    "fill tenor": ["tenor=5Y"],
    "fill currency": ["currency=EUR"],
    "unit": ["bp", "percent", "decimal"],
    "money": ["thousands"],
    "date-order": ["dmy"],
    "decimal": ["comma"],
    "institution": ["BANK"],
}
_BELIEVABLE = {"spread": (5e-4, 0.15), "rate": (1e-3, 0.2)}
_VALUES = ("spread", "upfront", "rate", "value", "price", "yield_to_maturity")


class Suggestion(BaseModel):
    title: str = Field(description="What the file holds, if this is right.")
    options: _Options = Field(description="The form fields of the import.")
    assumed: list[str] = Field(description="The options that nothing in the file bears out.")
    example: str = Field(description="One row, as it would be stored.")
    command: str


class Guess(BaseModel):
    columns: list[ColumnGuess]
    suggestions: list[Suggestion] = Field(description="The likeliest first.")


def guess(document: Document, file_name: str) -> Guess:
    columns = guess_columns(document)
    given = document.options.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    suggestions = []
    has_header = not any(is_number(column.header) for column in columns)
    for meaning, options in _candidates(document, columns) if has_header else ():
        maps = {"map": [*given.get("map", []), *options.get("map", [])]}
        fills = {"fill": [*given.get("fill", []), *options.get("fill", [])]}
        tried = _completed(document, options | given | maps | fills, [])
        if tried and _holds(tried[2], meaning) and not _is_far_fetched(tried[1], columns):
            options, assumed, parsed = tried
            suggestions.append(
                Suggestion(
                    title=_MEANINGS[meaning][0],
                    options={name: value for name, value in options.items() if value},
                    assumed=assumed,
                    example=_example(parsed),
                    command=shlex.join(["bankrisk", "import", file_name, *_flags(options)]),
                )
            )
    if len(suggestions) == 1:
        meant = dict(reversed(text.split("=", 1)) for text in suggestions[0].options.get("map", []))
        columns = [c.model_copy(update={"holds": meant.get(c.header, c.holds)}) for c in columns]
    return Guess(columns=columns, suggestions=suggestions)


@contextmanager
def advising(file_name: str) -> Iterator[None]:
    """Adds the guess to the refusal of a file that is not recognised."""
    try:
        yield
    except UnrecognisedError as error:
        error.args = ("\n".join([str(error), *_lines(guess(error.document, file_name))]),)
        raise


def other_kinds(document: Document, layout: Layout, parsed: Parsed) -> Iterator[str]:
    """A study's table may hold spreads, share prices and rates, and one import reads one kind."""
    if document.options.kind or document.options.map or not document.tables:
        return
    given = document.options.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    ignored = parsed.ignored[:_MOST_IGNORED]
    said = {"cds" for header in ignored if "cds" in f"{header} {document.name}".lower()}
    said |= {
        "equity"
        for field in map(fields.field, ignored)
        if field.series in fields.STORED or (field.series == "close" and field.name)
    }
    for kind in sorted(said - {layout.kind}) if layout.kind in _SIDE_BY_SIDE else ():
        if tried := _completed(document, {"fill": []} | given | {"kind": kind}, []):
            _, assumed, found = tried
            what = "CDS spreads" if kind == "cds" else "share prices or amounts"
            check = f"; check {' and '.join(assumed)}" if assumed else ""
            yield (
                f"It also holds {what} ({_example(found)}{check}). To store them, import it "
                f"again with {' '.join(['--kind', kind, *assumed])}."
            )


def _candidates(document: Document, columns: list[ColumnGuess]) -> Iterator[tuple[str, _Options]]:
    """Each thing that the file may hold, with the options that would say so."""
    if any(is_date(column.header) for column in columns):
        # With dates across, there is no column to map.
        columns = [column for column in columns if is_date(column.header)]
    held = {column.holds: column for column in reversed(columns) if column.holds}
    numbers = [column for column in columns if column.holds == NUMBERS]
    are_tenors = any(describe(column.header).tenor for column in numbers)
    is_long = held.keys() & {"institution", "tenor", "bond"} and not are_tenors
    maps = {
        "yield_pct" if name == "rate" and "bond" in held else name: column.header
        for name, column in reversed(held.items())
        if name != NUMBERS and column.header and not column.is_known
    }
    for meaning in _meanings(document, set(held), are_tenors=are_tenors):
        kind = _MEANINGS[meaning][1]
        own = {n: text for n, text in maps.items() if _MEANINGS.get(n, ("", kind))[1] == kind}
        options: _Options = {"kind": kind}
        if meaning not in own and meaning not in held:
            closes = [column for column in numbers if fields.field(column.header).series]
            if meaning == "market_cap_m" and closes:
                continue
            # Of several columns of numbers, any could be the one.
            if is_long and len(closes or numbers) != 1:
                continue
            if is_long:
                own[meaning] = (closes or numbers)[0].header
            elif meaning == "market_cap_m":
                options["fill"] = ["series=market_cap"]
        if (document.options.kind or kind).lower() == kind:
            yield meaning, options | {"map": [f"{name}={header}" for name, header in own.items()]}


def _meanings(document: Document, held: set[str], *, are_tenors: bool) -> list[str]:
    topic = describe(PurePosixPath(document.name).stem).topic
    if topic == "other":
        return []
    if "bond" in held:
        return ["yield_pct" if "rate" in held else "price"]
    if stated := [name for name in _MEANINGS if name in held]:
        return list({_MEANINGS[name][1]: name for name in reversed(stated)}.values())[::-1]
    if topic in ("cds", "rates"):
        return ["spread" if topic == "cds" else "rate"]
    if "tenor" in held or are_tenors:
        return ["spread"] if "institution" in held else ["rate", "spread"]
    # Spreads taken for share prices do less harm than the reverse.
    return ["share_price", "spread", "market_cap_m"]


def _completed(
    document: Document, options: _Options, assumed: list[str]
) -> tuple[_Options, list[str], Parsed] | None:
    """The options, with an answer to each refusal on the way, if they then read the file well."""
    try:
        trial = document.excerpt(ImportOptions(**options))
        _, parsed = reading.read(trial)
    except ValidationError:
        return None
    except FileRefusedError as error:
        asked = _ASKED.search(str(error))
        if not asked or len(assumed) == _MOST_ASSUMPTIONS:
            return None
        flag = asked[1].split()[0]
        for answer in _ANSWERS.get(asked[1], []):
            value = [*options["fill"], answer] if flag == "fill" else answer
            more = options | {flag.replace("-", "_"): value}
            if flag != "fill" and flag.replace("-", "_") in options:
                break
            if found := _completed(document, more, [*assumed, f"--{flag} {answer}"]):
                return found
        return None
    # Only the store knows whether a name taken from the file's name is an institution's.
    guessed = [name for name, facts in parsed.institutions.items() if facts.guessed_from]
    if guessed and "institution" not in options:
        name = guessed[0] if guessed[0].isupper() or guessed[0].istitle() else "BANK"
        return _completed(
            document, options | {"institution": name}, [*assumed, f"--institution {name}"]
        )
    rows = sum(map(len, parsed.tables.values()))
    is_sound = rows and trial.problems.count <= rows and not trial.problems.remedy
    if is_sound and not parsed.doubts and all(map(_makes_sense, parsed.tables.values())):
        return options, assumed, parsed
    return None


def _is_far_fetched(assumed: list[str], columns: list[ColumnGuess]) -> bool:
    """With enough assumed, any numbers are spreads or market caps."""
    is_named = any(column.holds in _MEANINGS for column in columns)
    is_rescaled = {"--unit percent", "--unit decimal"} & set(assumed)
    return not is_named and (
        "--money thousands" in assumed or bool(is_rescaled and "--fill tenor=5Y" in assumed)
    )


def _holds(parsed: Parsed, meaning: str) -> bool:
    """The file's name may have made it some other series than the one that was tried."""
    if _MEANINGS[meaning][1] != "equity":
        return True
    return meaning.removesuffix("_m") in set(parsed.tables["observations"]["series"])


def _makes_sense(rows: pd.DataFrame) -> bool:
    """A key that was missed gives one series several values a day."""
    for column, (low, high) in _BELIEVABLE.items():
        if column in rows and not low <= rows[column].abs().median() <= high:
            return False
    distinct = rows.drop(columns=["sheet", "row"]).drop_duplicates()
    keys = [column for column in distinct if column not in (*_VALUES, "recovery", "coupon")]
    return bool(distinct.duplicated(keys).mean() < 0.1)


def _example(parsed: Parsed) -> str:
    row = next(iter(parsed.tables.values())).iloc[0].dropna()
    whose = row.get("institution") or row.get("bond") or row.get("currency")
    years = row.get("tenor_years") or row.get("tenor_months", 0) / 12
    tenor = f" {years:g}Y" if years >= 1 else f" {years * 12:.3g}M" if years else ""
    name = next(column for column in _VALUES if column in row)
    if name == "spread":
        value = f"{row[name] * 1e4:,.6g} bp"
    elif name in ("value", "price"):
        value = f"{row[name]:,.8g}" + (" million" if row.get("series") in fields.AMOUNTS else "")
    else:
        value = f"{row[name] * 100:.4g}%"
    return f"{whose}{tenor} on {row['date']:%Y-%m-%d}: {value}"


def _flags(options: _Options) -> Iterator[str]:
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        if value is True:
            yield flag
        else:
            for each in value if isinstance(value, list) else [value]:
                yield from (flag, each)


def _lines(found: Guess) -> Iterator[str]:
    def shown(text: str) -> str:
        return "".join(letter if letter.isprintable() else " " for letter in text)

    rows = [
        (shown(c.header[:30]) or "(no header)", shown(" | ".join(c.samples))[:44], c.holds or "-")
        for c in found.columns[:_COLUMNS_SHOWN]
    ]
    if rows:
        rows.insert(0, ("column", "first values", "our guess"))
        widths = [max(len(row[n]) for row in rows) for n in (0, 1)]
        yield from (f"  {a:{widths[0]}}  {b:{widths[1]}}  {c}" for a, b, c in rows)
    if len(found.columns) > _COLUMNS_SHOWN:
        yield f"  and {len(found.columns) - _COLUMNS_SHOWN:,} more"
    for each in found.suggestions:
        check = f"; check {' and '.join(each.assumed)}" if each.assumed else ""
        yield shown(f"If it holds {each.title} ({each.example}{check}):")
        yield f"  {each.command}"
    if any(is_number(column.header) for column in found.columns):
        yield "Its first row holds numbers. If it has no header, add one that names each column."
    elif rows and not found.suggestions:
        yield (
            "No guess reads it. Say what a column holds with --map, as in --map spread_bp=HEADER; "
            "the templates on the Data page list the columns of each plain layout."
        )
