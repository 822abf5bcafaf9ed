"""The words of headers, in the languages of the dates: English, German, French, Spanish, Italian.

Each is a key: in lower case, without accents, spaces or punctuation. Of several words for one
thing in one file, the first listed is used.
"""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from itertools import product

# By column, its other headers, with spaces between.
Synonyms = Mapping[str, str]


@lru_cache(maxsize=2**16)
def header_key(text: str) -> str:
    """ "Spread (bp)", "SpreadBP" and "spread_bp" are one header, as are "Clôture" and "cloture"."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).lower().replace("%", "pct"))


def _joined(*parts: str) -> str:
    """Every word made of one piece from each part; a dash is the empty piece."""
    words = map("".join, product(*map(str.split, parts)))
    return " ".join(word.replace("-", "") for word in words)


COMMON: Synonyms = {
    "date": "quotedate tradedate asofdate asof pricedate pricingdate businessdate valuationdate "
    "observationdate datadate cobdate dates datum fecha day timestamp datetime timeperiod "
    "exchangedate namesdate dlycaldt clearingdate periodenddate periodend fiscaldateending "
    "reportdate handelstag seance",
    "institution": "ticker bank bankname entity entityname referenceentity refentity issuer "
    "issuername institutionname company companyname firm obligor counterparty name shortname "
    "tickersymbol institut emittent unternehmen banque emetteur societe nom banco entidad emisor "
    "empresa nombre banca emittente societa nome",
    "currency": "ccy curr crncy cur wahrung waehrung devise moneda divisa valuta",
}
DATE_HEADERS = {"date", *COMMON["date"].split()}
RECOVERY = "recoveryrate recoverypct recoveryratepct " + _joined(
    "- cds composite isda",
    "assumed standard std quoted - real market",
    "recovery recov",
    "- rate pct ratepct assumption",
)
KEYS: Synonyms = {
    **COMMON,
    "tenor": "term maturity tenorlabel laufzeit horizon restlaufzeit maturite echeance plazo "
    "vencimiento scadenza durata",
    "tenor_years": "tenoryrs tenory maturityyears termyears years",
    "tenor_months": "tenorm maturitymonths termmonths months",
    "tier": "seniority rank debttier rang senioritat seniorite prelacion",
    "doc_clause": "clause restructuring restructuringclause restructuringtype",
    "recovery": f"{RECOVERY} recrate recovrate rrpct erlosquote verwertungsquote recouvrement "
    "tauxderecouvrement recuperacion tasaderecuperacion recupero tassodirecupero",
    "kind": "ratetype curvetype",
    "unit": "units einheit unite unidad unita",
}

CLOSE = (
    "close closelast closeprice closingprice priceclose trpriceclose pxlast last lastprice price "
    "trdprc1 offclose prices px schlusskurs schluss zuletzt letzter kurs cloture "
    "coursdecloture dernier derniercours cours cierre preciodecierre ultimo precio chiusura "
    "prezzodichiusura prezzo"
)
VOLUME = "volume vol pxvolume totalvolume acvoluns volumen umsatz stuecke stucke volumi"
# What stands beside a closing price. The English words also mark a longer header; see `labels`.
BESIDE_CLOSE = (
    _joined("- px adj", "open high low bid ask", "- price")
    + " change changepct chg chgpct pctchg vwap turnover dividends capitalgains stocksplits "
    "eroffnung eroffn erster eroffnungskurs hoch tief tageshoch tagestief veranderung "
    "ouv ouverture plushaut plusbas variation variationpct varpct pctvar "
    "apertura maximo minimo variacion massimo variazione geldkurs briefkurs"
)
# By stored series, or by what helps to read one.
FIELDS: Synonyms = {
    "share_price": "shareprice shareprices stockprice stockprices equityprice equityprices "
    "aktienkurs aktienkurse coursdelaction coursdesactions preciodelaaccion prezzodellazione "
    "prezzoazione",
    "close": CLOSE,
    "adjusted_close": "adjclose adjustedclose closeadj closeadjusted adjcloseprice adjusted "
    "adjustedprice coursajuste cierreajustado",
    "split_factor": "splitcoefficient splitfactor splitratio",
    "market_cap": _joined(
        "- company trcompany cur historical",
        "marketcap marketcaps marketcapitalization marketcapitalisation mktcap",
    )
    + " marketvalue marketvalues marketvalueofequity marketequity mcap mcaps capitalization "
    "capitalizations capitalisation capitalisations marktkapitalisierung borsenwert "
    "capitalisationboursiere capitalizacion capitalizacionbursatil capitalizzazione "
    "capitalizzazionedimercato",
    "assets": "totalassets totalassetsreported trtotalassets trtotalassetsreported trftotassets "
    "assetstotal bstotasset totalasset bilanzsumme summeaktiva totalactif totaldelactif "
    "totalbilan totaldubilan activototal activostotales totalactivo totalactivos totaleattivo "
    "totaleattivita assets",
    "liabilities": "totalliabilities totalliabilitiesnetminorityinterest trtotalliabilities "
    "trftotliab liabilitiestotal totalliab bstotliab2 summeverbindlichkeiten fremdkapital "
    "totaldesdettes totaldettes pasivototal totalpasivo totalpasivos totalepassivita liabilities",
    "book_equity": "bookequity totalequity trtotalequity "
    + _joined("total - common", "stockholders shareholders stockholder shareholder", "equity")
    + " stockholdersequitytotal totalequitygrossminorityinterest bookvalueofequity "
    "totalshareholdersequityinclminorityintrhybriddebt trftotshholdeq "
    "totalshareholdersequityincludingminorityinteresthybriddebt commonequitytotal trfcomeqtot "
    "totcommoneqy totalcommonequity commonstockequity eigenkapital capitauxpropres fondspropres "
    "patrimonioneto patrimonionetto equity",
    "volume": VOLUME,
    "other": f"{BESIDE_CLOSE} sharesoutstanding numberofshares totreturnind totalreturn return "
    "returns dividendyield unadjustedprice priceindex",
}
# In a title or a file's name, these say that prices are those of shares.
SHARES = "share shares stock stocks equity equities aktie aktien actions acciones azioni"
MONEY: Synonyms = {
    "billions": "billion billions bn bln mrd milliarden milliards miliardi",
    "millions": "million millions mn mm mln mio mil millionen millones milioni meur musd eurm usdm "
    "gbpm chfm",
    "thousands": "thousand thousands 000 000s tsd tausend milliers migliaia teur keur kusd",
}
CURRENCIES = (
    "usd eur gbp jpy chf cad aud nzd sek nok dkk cny hkd sgd pln czk huf krw inr brl mxn zar"
)
# The first cell of a row that describes each series, between the header and the data.
ABOUT_SERIES = re.compile(
    r"(code|currency|units?|unitmultiplier|multiplier|frequency|start|end|lastupdate|decimals"
    r"|category|timeformatcode|(comment|source|methodology)(inenglish)?|wahrung|einheit|dimension"
    r"|standvom|dezimalstellen|kategorie|formatderzeitangabe|(kommentar|quelle|methodik)(deutsch)?"
    r"|bemerkung|devise|unite|moneda|unidad|valuta|unita)"
)
