"""The store's tables and series as a reader would name them."""

from bankrisk_dashboard.common.client import Json

TABLES = {
    "cds_quotes": "CDS quotes",
    "option_quotes": "Option quotes",
    "rates": "Interest rates",
    "observations": "Prices, accounts and series",
    "bond_terms": "Bond terms",
    "bond_trades": "Bond trades",
    "failures": "Bank failures",
}
_SERIES = {
    **dict.fromkeys(["share_price", "market_cap"], "Shares"),
    **dict.fromkeys(["assets", "book_equity", "liabilities"], "Balance sheet"),
    "edf": "EDF",
    "vix": "VIX",
    "ted_spread": "TED spread",
}
_DAILY = ("cds_quotes", "option_quotes", "rates")


def feed_name(feed: Json) -> str:
    table, detail = str(feed["table"]), str(feed["detail"])
    if table != "observations":
        return TABLES.get(table, table) + (f", {detail}" if detail else "")
    if detail in _SERIES or not feed["institution"]:
        return _SERIES.get(detail) or detail.replace("_", " ").capitalize()
    return "Credit rating" if "rating" in detail else "Bank accounts"


def is_daily(feed: Json) -> bool:
    return feed["table"] in _DAILY or feed["detail"] in ("share_price", "market_index", "vix")
