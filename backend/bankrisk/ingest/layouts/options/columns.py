"""Which column of an option file is which: by its header, and by its cells where that misleads."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.options.symbols import names_a_contract, parse_symbol
from bankrisk.ingest.tables.headers import COMMON, header_key, translated
from bankrisk.ingest.tables.table import Table

SYNONYMS = {
    **COMMON,
    "date": f"{COMMON['date']} quotedatetime snapshotdate eoddate fetchdate downloaddate",
    "institution": "underlyingsymbol underlyingticker underlyingassetticker underlying actsymbol "
    "stocksymbol basesymbol undsymbol basiswert sousjacent subyacente sottostante "
    + COMMON["institution"],
    "option_symbol": "contractsymbol optionticker occsymbol contractname contractid",
    "expiry": "expiration expirationdate expirydate expdate exdate expiredate expirdate exdt exp "
    "optionexpiration optionexpiry expires maturity lasttradedateorcontractmonth verfall "
    "verfallsdatum verfallstag echeance vencimiento scadenza",
    "strike": "strikeprice exerciseprice strikepx optionstrike basispreis ausubungspreis "
    "prixdexercice preciodeejercicio prezzodiesercizio",
    "right": "optiontype callput putcall cpflag cp pc optionright contracttype putorcall "
    "callorput type side typ tipo",
    "bid": "bestbid bidprice pxbid bidpx geld geldkurs achat compra denaro",
    "ask": "bestoffer bestask askprice offer pxask askpx offerprice brief briefkurs vente venta "
    "lettera",
    "last": "lastprice lastsale lasttrade pxlast lasttradeprice",
    "volume": "vol tradevolume totalvolume volm volu",
    "open_interest": "oi openint oint",
    "spot": "underlyingprice underlyinglast stockprice spotprice shareprice stkpx stockpriceclose "
    "underlyingassetprice underlyingclose underlyingvalue undprice activeunderlyingprice "
    "kursbasiswert",
    "style": "exercisestyle",
    "contract_size": "sharespercontract",
    "quote_time": "quotetimeinlong biddate lastquotelastupdated lastupdated updated "
    "regularmarkettime",
}
# These are the share's price in a file about one share, and may be the option's elsewhere.
_PRICES_OF_THE_DAY = ("currentprice", "regularmarketprice")
_LONG_NAMES = ("company", "companyname", "name", "shortname")
_ROWS_LOOKED_AT = 20


def in_plain_words(table: Table) -> Table:
    return table.renamed(translated(table.columns, {}, SYNONYMS))


def plain_names(cells: list[str]) -> list[str]:
    """As `translated`, where `details.strike_price` counts as `strike_price` too."""
    names = translated(cells, {}, SYNONYMS)
    for column, others in SYNONYMS.items():
        if header_key(column) in map(header_key, names):
            continue
        fields = [_field(name) for name in names]
        spellings = (header_key(column), *others.split())
        if found := next((spelling for spelling in spellings if spelling in fields), None):
            names[fields.index(found)] = column
    return names


def mentions_contracts(document: Document) -> bool:
    rows = (cells for sheet in document.sheets for cells in sheet.top.values())
    return any(names_a_contract(cell) for cells in rows for cell in cells)


def identified(table: Table) -> Table:
    """The table in the plain layout's words, after a look at its cells."""
    names = plain_names(table.columns)
    top = table.body.head(_ROWS_LOOKED_AT).to_numpy().T.tolist()
    of_contracts = [n for n, cells in enumerate(top) if _are_contracts(cells)]
    if of_contracts:
        # Whatever it is headed, such a column names no institution.
        names = ["" if n in of_contracts else name for n, name in enumerate(table.columns)]
        names = plain_names(["" if header_key(name) == "optionsymbol" else name for name in names])
        names = ["" if name == "option_symbol" else name for name in names]
        names[of_contracts[0]] = "option_symbol"
    keys = list(map(header_key, names))
    mapped = table.document.options.mapped
    for n, header in enumerate(map(header_key, table.headers)):
        if keys[n] == "volume" and header == "vol" and _has_fractions(table, n):
            names[n] = table.headers[n]  # Implied volatility
        elif keys[n] == "institution" and header in _LONG_NAMES and "institution" not in mapped:
            if "symbol" in keys and (of_contracts or not _has_symbols(top[keys.index("symbol")])):
                names[n] = ""
        elif "spot" not in map(header_key, names) and _is_days_price(table, n, names[n]):
            names[n] = "spot"
    return table.renamed(names)


def _field(name: str) -> str | None:
    owner, _, field = name.rpartition(".")
    return header_key(field) if owner and "underlying" not in owner.lower() else None


def _are_contracts(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    return 2 * sum(map(names_a_contract, filled)) > len(filled)


def _has_symbols(cells: list[str]) -> bool:
    """OPRA's symbols look like tickers, but differ from row to row."""
    return len(set(cells)) > len(cells) / 2 and all(map(parse_symbol, cells))


def _has_fractions(table: Table, position: int) -> bool:
    return bool(table.body[position].str.contains(r"%|\.\d*[1-9]\d*$").any())


def _is_days_price(table: Table, position: int, name: str) -> bool:
    is_named = header_key(name.rpartition(".")[2]) in _PRICES_OF_THE_DAY
    return is_named and table.body[position].nunique() == 1
