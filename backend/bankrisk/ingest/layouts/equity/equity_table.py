"""Share prices, market caps and balance sheets in a dated table of any shape."""

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import fields, indices, numbers
from bankrisk.ingest.cells.fields import Field
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.equity import amounts, grids, splits
from bankrisk.ingest.layouts.equity.grids import Column
from bankrisk.ingest.layouts.series_cells import MARKET
from bankrisk.ingest.parsed import Layout, Parsed, some
from bankrisk.ingest.problems import UnrecognisedError
from bankrisk.ingest.tables.headers import header_key
from bankrisk.ingest.tables.long_rows import long_rows
from bankrisk.ingest.tables.quote_grids import QuoteGrid, find_grids
from bankrisk.quant.arrays import Floats

_OTHER_INSTRUMENTS = {"strike", "strikeprice", "expiry", "expiration", "coupon", "yield", "ytm"}
_MULTIPLES = {"K": 1e-3, "M": 1.0, "B": 1e3, "T": 1e6}
_PRICES = ("share_price", "close", "adjusted_close")


def _read(document: Document) -> Parsed | None:
    found = [(grid, grids.columns_of(grid)) for grid in find_grids(document, grids.SYNONYMS)]
    found = [(grid, columns) for grid, columns in found if _is_equity(grid, columns)]
    known = {grid: {c.position for c in columns if c.field.series} for grid, columns in found}
    found = [(grid, chosen) for grid, columns in found if (chosen := grids.wanted(grid, columns))]
    if not found:
        return None
    document.tables[:] = [grid.table for grid, _ in found]
    parsed = Parsed()
    rows = pd.concat([_values(grid, columns, parsed) for grid, columns in found], ignore_index=True)
    if parsed.assumed and len(sheets := list(rows["sheet"].unique())) > 1:
        parsed.doubts.append(f"Nothing says that these sheets all hold shares: {some(sheets)}.")
    if zeros := int((rows["value"] == 0).sum()):
        parsed.warnings.append(f"{zeros:,} values of zero were read as missing.")
    if len(rows := rows[rows["value"] != 0]):
        rows = _prices_and_amounts(_plainest(rows), parsed)
        # Options on an index need its level under the name that the user gives.
        if (document.options.institution or "^").startswith("^"):
            rows = _without_indices(rows, parsed.warnings)
        rows = amounts.in_millions(document, rows, amounts.vendors_unit(document.tables[0]))
        parsed.add("observations", [rows, amounts.implied_liabilities(rows)])
    unknown = [
        header
        for grid, _ in found
        for position, header in grid.unread_headers().items()
        if position not in known[grid] or indices.is_index(fields.field(header).name or "")
    ]
    parsed.ignored_columns(unknown, "not a closing price, a market cap or a balance sheet's total")
    return parsed


def _is_equity(grid: QuoteGrid, columns: list[Column]) -> bool:
    """A price alone may be anything's."""
    table, rows = grid.table, grids.row_fields(grid)
    is_instrument = grid.tenor_position() is not None or _OTHER_INSTRUMENTS.intersection(
        map(header_key, table.columns)
    )
    said = [*(column.field for column in columns), *([] if rows is None else rows.unique())]
    series = {each.series for each in said}
    if is_instrument or not (columns and (table.has("date") or grid.across)):
        return False
    if series & {"share_price", "market_cap", "assets", "liabilities"}:
        return True
    topic, are_bars = grid.surroundings.peek("topic"), {"close", "volume"} <= series
    if topic in ("cds", "rates") or (topic == "other" and not are_bars):
        is_alone = len(table.document.sheets) == 1
        return bool(
            table.document.options.kind and is_alone and rows is None and _has_no_tenor(grid)
        )
    names = (*(each.name or "" for each in said), *(c for row in table.titles for c in row))
    return bool(
        table.document.options.kind
        or grid.surroundings.series
        or "adjusted_close" in series
        or are_bars
        or ("close" in series and any(map(fields.is_security, names)))
        or ("close" in series and indices.series_of(grids.name_of_file(table.document) or ""))
    )


def _has_no_tenor(grid: QuoteGrid) -> bool:
    return not any(series.label.tenor for series in grid.series())


def _values(grid: QuoteGrid, columns: list[Column], parsed: Parsed) -> pd.DataFrame:
    """A row for each number, as written."""
    table, items = grid.table, grids.row_fields(grid)
    if items is not None:
        table.drop_rows(~items.map(lambda each: each.series in grids.READ).to_numpy(bool))
        items = items[table.body.index]
        columns = [Column(c.position, _without_series(c.field), c.date) for c in columns]
    default = Field()
    if items is None and not all(column.field.series for column in columns):
        default = Field(_series_of(grid, parsed))
    each_row = pd.Series([default] * len(table.body), table.body.index) if items is None else items
    unit = _stated_money(grid) or ""
    keys = {
        "date": grid.dates(),
        "series": each_row.map(lambda each: each.series or ""),
        "rank": each_row.map(lambda each: each.rank),
        "money": each_row.map(lambda each: each.money or unit),
    }
    if not all(column.field.name for column in columns):
        keys["institution"] = grids.row_names(grid, items, parsed)
    rows = table.good_rows(**keys, source="plain")
    kept = table.body.index.isin(rows.index)
    values = []
    for column in columns:
        facts, short = _facts(column), _abbreviated(grid, column)
        found = _numbers(grid, column, keys["series"]) if short is None else short
        if grids.DEAD.search(table.headers[column.position]):
            found = _until_last_change(found, keys["date"])
        values.append((facts if short is None else facts | {"money": "millions"}, found[kept]))
    return long_rows(rows, values, "value")


def _until_last_change(values: Floats, days: pd.Series) -> Floats:
    """Datastream repeats a delisted share's last price for ever, which would look riskless."""
    series = pd.Series(values, days).dropna().sort_index()
    return np.where(days > series.index[series.diff() != 0].max(), np.nan, values)


def _without_series(field: Field) -> Field:
    return Field(name=field.name, money=field.money)


def _series_of(grid: QuoteGrid, parsed: Parsed) -> str:
    """Of a table whose headers are only names."""
    document = grid.table.document
    of_sheet = fields.field(grid.table.sheet.name)
    # "Equity" beside "Assets" is book equity, but "Equity EPS" is not.
    is_own = len(document.tables) > 1 and of_sheet.series in fields.STORED and not of_sheet.name
    if series := of_sheet.series if is_own else grid.surroundings.series:
        earlier = document.settled.setdefault("series", series.replace("_", " "))
        if series.replace("_", " ") not in earlier:
            document.settled["series"] = f"{earlier}, {series.replace('_', ' ')}"
        return series
    if _stated_money(grid) or (document.options.money and not grid.surroundings.speak_of_prices):
        document.refuse(
            "nothing says which amounts these are. Pass --fill series=market_cap, or assets, "
            "liabilities or book_equity.",
            UnrecognisedError,
        )
    if not grid.surroundings.speak_of_prices:
        parsed.assumed = True
        parsed.warnings.append(
            "Nothing says what the numbers are, so they are read as share prices. If they are "
            "not, withdraw this import and pass --fill series=market_cap, or assets."
        )
    return "share_price"


def _stated_money(grid: QuoteGrid) -> str | None:
    table = grid.table
    if table.position("unit") is not None:
        stated = set(map(fields.money_in, table.text("unit").unique())) - {None}
        if len(stated) > 1:
            table.document.refuse("the column of units holds several. Split the file by unit.")
        return next(iter(stated), None)
    corners = (cells[0] for cells in (table.headers, *table.titles[-1:]) if grid.across)
    units = map(fields.money_in, (table.headers[0], *corners))
    return next(filter(None, units), None) or grid.surroundings.money


def _facts(column: Column) -> dict[str, object]:
    field = column.field
    rank = field.rank if field.series else None
    stated = {"institution": field.name, "series": field.series, "money": field.money}
    return stated | {"rank": rank, "date": column.date}


def _numbers(grid: QuoteGrid, column: Column, of_rows: pd.Series) -> Floats:
    table, position = grid.table, column.position
    values = table.numbers(position)
    may_be_negative = np.asarray((column.field.series or of_rows) == "book_equity")
    negative = (values < 0) & ~may_be_negative
    table.reject_negatives(negative, position, "is not above zero")
    table.reject(in_percent := table.percent_signs(position), position, "is in percent")
    return np.where(negative | in_percent, np.nan, values)


def _abbreviated(grid: QuoteGrid, column: Column) -> Floats | None:
    """In millions, a column in which each amount carries its own unit, as 548.2B does."""
    texts = grid.table.text(column.position)
    if not any(text[-1:] in _MULTIPLES for text in texts.head(20)):
        return None
    values = numbers.parse_numbers(texts.str[:-1].str.rstrip(), "point")
    values *= texts.str[-1:].map(_MULTIPLES).to_numpy(float, na_value=np.nan)
    return values if (np.isfinite(values) | numbers.is_missing(texts)).all() else None


def _plainest(rows: pd.DataFrame) -> pd.DataFrame:
    """A statement has several totals of equity, and a price history several closes."""
    best = rows.groupby(["institution", "series"])["rank"].transform("min")
    return rows[rows["rank"] == best].drop(columns="rank")


def _prices_and_amounts(rows: pd.DataFrame, parsed: Parsed) -> pd.DataFrame:
    """An adjusted close is restated at every dividend, so it stands in only for a missing one."""
    prices = rows[rows["series"].isin(_PRICES)]
    order = prices["series"].map(dict(zip(_PRICES, range(len(_PRICES)), strict=True)))
    prices = prices[order == order.groupby(prices["institution"]).transform("min")]
    if (prices["series"] == "adjusted_close").any():
        parsed.warnings.append(
            "Only adjusted closes are given. They are restated at every dividend, so import the "
            "whole history each time."
        )
    held = rows[rows["series"].isin(fields.AMOUNTS)]
    return pd.concat([prices.assign(series="share_price"), held, *_splits(rows)])


def _without_indices(rows: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """A lone index is the market's series. Beside shares it may be anyone's benchmark."""
    names = rows["institution"].unique().tolist()
    if not (found := list(filter(indices.is_index, names))):
        return rows
    if len(names) == 1 and (series := indices.series_of(names[0])):
        return rows[rows["series"] == "share_price"].assign(institution=MARKET, series=series)
    warnings.append(
        f"Indices are no institutions, and were left out: {some(found)}. To use one as "
        "the market index, import the columns date,market_index."
    )
    return rows[~rows["institution"].isin(found)]


def _splits(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """From a factor that is 1 on other days, or else from a close beside its adjusted close."""
    stated = rows[rows["series"] == "split_factor"]
    if len(stated) and stated["value"].median() == 1:
        return [stated[stated["value"] != 1].assign(series="split")]
    keys = ["institution", "date"]
    adjusted = rows.loc[rows["series"] == "adjusted_close", [*keys, "value"]].drop_duplicates(keys)
    closes = rows[rows["series"].isin(_PRICES[:2])].drop_duplicates(keys)
    both = closes.merge(adjusted.rename(columns={"value": "adjusted"}))
    values = both.pop("adjusted").to_numpy()
    return [splits.of_each_firm(both, values)]


LAYOUT = Layout(
    "equity_table", "equity", "tables of share prices and amounts", _read, order=7, in_parts=True
)
