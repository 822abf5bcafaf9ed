"""Which column is which: spellings, synonyms and the user's own mapping."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache

from bankrisk.ingest.cells.vocabulary import COMMON, Synonyms, header_key

__all__ = ["COMMON", "Synonyms", "has_columns", "has_date_and_any", "header_key", "translated"]


def has_columns(*names: str) -> Callable[[list[str]], bool]:
    return lambda cells: set(map(header_key, names)) <= set(map(header_key, cells))


def has_date_and_any(names: Iterable[str]) -> Callable[[list[str]], bool]:
    return lambda cells: any(has_columns("date", name)(cells) for name in names)


def translated(cells: list[str], mapped: Mapping[str, str], synonyms: Synonyms) -> list[str]:
    """A header row in a layout's own words. A mapped column displaces one that has its name."""
    targets = {header_key(header): column for column, header in mapped.items()}
    displaced = set(map(header_key, mapped))
    keys = list(map(header_key, cells))
    names = [
        targets.get(key, "" if key in displaced else cell)
        for key, cell in zip(keys, cells, strict=True)
    ]
    keys = list(map(header_key, names))
    for column, others in synonyms.items():
        places = _places(others)
        if (present := places.keys() & keys) and header_key(column) not in keys:
            found = min(present, key=places.__getitem__)
            names = [column if key == found else n for key, n in zip(keys, names, strict=True)]
            keys = list(map(header_key, names))
    return names


@cache
def _places(words: str) -> dict[str, int]:
    return {word: place for place, word in enumerate(dict.fromkeys(words.split()))}
