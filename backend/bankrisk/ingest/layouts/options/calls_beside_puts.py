"""Option chains with a row per strike, as Cboe's downloads and brokers' screens have them.

Either the headers say which side they are (Call Bid, P_ASK), or the calls' headers are repeated
for the puts.
"""

import re
from datetime import UTC, datetime, time
from typing import Any

import pandas as pd

from bankrisk.ingest.cells import dates
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.options import cells as option_cells
from bankrisk.ingest.layouts.options import tables as option_tables
from bankrisk.ingest.layouts.options.banners import take_banners
from bankrisk.ingest.layouts.options.columns import SYNONYMS, identified
from bankrisk.ingest.layouts.options.us_trading_days import in_new_york, session_quoted
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.headers import translated
from bankrisk.ingest.tables.table import Table, find_tables, has_columns, header_key

_SIDE = re.compile(r"(?i)\W*(?:(calls?|puts?|[cp])[\W_]+(.+)|(.+?)[\W_]+(calls?|puts?|[cp]))\W*")
_JOINED_SIDE = re.compile(r"((?i:call|put))((?i:bid|ask|last|volume|oi)|[A-Z].+)|([cp])([A-Z].+)")
_SHARED = ("date", "institution", "expiry", "strike", "spot", "currency", "style")
_FETCHED = re.compile(
    r"(?P<day>[A-Za-z]+ \d\d?,? \d{4}) (?:@|at) (?P<hour>\d\d?):(?P<minute>\d\d)\s?(?P<half>[AP]M)?"
    r" ?(?P<zone>\S*)"
)
_PRICE = re.compile(r"(?:Last: *)?(\d[\d,]*\.?\d*)")
_WEEKLY_ROOT = re.compile(rf"({'|'.join(option_tables.INDICES)})(W|PM?|Q)")


def _sides(cells: list[str], puts_first: bool = False) -> dict[str, list[str]]:
    """For calls and for puts, the header with the other's columns blanked."""
    sides = {"call": list(cells), "put": list(cells)}
    keys, order = list(map(header_key, cells)), ("put", "call") if puts_first else ("call", "put")
    for n, (cell, key) in enumerate(zip(cells, keys, strict=True)):
        if key in ("calls", "puts"):
            side, name = key[:-1], "option_symbol"
        elif match := _SIDE.fullmatch(cell) or _JOINED_SIDE.fullmatch(cell):
            words = [group for group in match.groups() if group]
            side, name = reversed(words) if match.re is _SIDE and match[3] else words
            side = "call" if side[0] in "cC" else "put"
        elif key and key not in _SHARED and keys.count(key) == 2:
            side, name = order[keys.index(key) != n], cell
        else:
            continue
        sides["call"][n] = sides["put"][n] = ""
        sides[side][n] = name
    return {side: translated(names, {}, SYNONYMS) for side, names in sides.items()}


def _is_header(cells: list[str]) -> bool:
    if sum("bid" in cell.lower() for cell in cells) < 2:
        return False
    sides = _sides(cells).values()
    is_named = any(has_columns(name)(cells) for name in ("strike", "strike_price", "calls"))
    bids = {list(map(header_key, s)).index("bid") for s in sides if has_columns("bid", "ask")(s)}
    return is_named and len(bids) == 2


def _read(document: Document) -> Parsed | None:
    shared = {name: SYNONYMS[name] for name in _SHARED}
    tables = find_tables(document, _is_header, shared)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        sides = _sides(table.columns, _puts_come_first(table))
        banners = take_banners(table, _last_ask(sides))
        views = [table.renamed(names, right=side) for side, names in sides.items()]
        rows = pd.concat([_quotes(view, banners) for view in views])
        if _is_cboe(table):
            option_tables.add_vendor_chain(parsed, rows)
        else:
            _check_sides(document, rows)
            option_cells.add_option_quotes(parsed, rows)
    return parsed


def _last_ask(sides: dict[str, list[str]]) -> int:
    return max(list(map(header_key, names)).index("ask") for names in sides.values())


def _is_cboe(table: Table) -> bool:
    return has_columns("calls", "puts")(table.headers)


def _puts_come_first(table: Table) -> bool:
    marks = (header_key(cell) for cells in (table.headers, *table.titles[-1:]) for cell in cells)
    return next((mark for mark in marks if mark in ("call", "calls", "put", "puts")), "c")[0] == "p"


def _check_sides(document: Document, rows: pd.DataFrame) -> None:
    """Calls get cheaper as the strike rises."""
    calls = rows[rows["is_call"]].sort_values("strike")
    steps = calls.groupby(["institution", "date", "expiry"])["ask"].diff()
    if (steps > 0).sum() > 2 * (steps < 0).sum() + 1:
        document.refuse(
            "the columns taken for calls get dearer with the strike, as puts do. Head them "
            "call_bid, call_ask, put_bid and put_ask."
        )


def _quotes(table: Table, banners: pd.DataFrame | None) -> pd.DataFrame:
    if not _is_cboe(table):
        table = identified(table)
        return option_tables.quotes(table, option_tables.contracts_of(table, banners))
    _keep_one_exchange(table)
    contracts = option_tables.contracts_of(table)
    roots = contracts["root"].str.rstrip("0123456789").replace(_WEEKLY_ROOT, r"\1", regex=True)
    ticker = next(iter(roots[roots != ""].mode()), "")
    known = {"institution": ticker, "american": ticker not in option_tables.INDICES}
    return option_tables.quotes(table, contracts, source="cboe", **known, **_from_titles(table))


def _keep_one_exchange(table: Table) -> None:
    """A download of all exchanges lists each contract bare, and again with each one's letter."""
    of_exchange = table.text("option_symbol").str.contains(r"-\w\)$").to_numpy(bool)
    if not of_exchange.all():
        table.drop_rows(of_exchange)


def _from_titles(table: Table) -> dict[str, Any]:
    """The share price follows the name, and the time of the download stands under them."""
    found: dict[str, Any] = {}
    if table.titles and (price := _PRICE.fullmatch(table.titles[0][1])):
        found["spot"] = float(price[1].replace(",", "")) or float("nan")
    match = _FETCHED.search(" ".join(cell for cells in table.titles for cell in cells))
    day = dates.parse_date(match["day"], "mdy") if match else None
    # The download shows the reader's own clock, and only New York's says which session it is.
    if match and day and day <= dates.today() and match["zone"] in ("ET", "EDT", "EST"):
        hour = int(match["hour"]) % (12 if match["half"] else 24) + 12 * (match["half"] == "PM")
        clock = time(hour, int(match["minute"]) % 60)
        fetched = in_new_york(datetime.combine(day, clock))
        found["date"] = pd.Timestamp(session_quoted(fetched))
        found["snapshot"] = f"{fetched.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
    return found


LAYOUT = Layout("calls_beside_puts", "options", "chains with calls beside puts", _read)
