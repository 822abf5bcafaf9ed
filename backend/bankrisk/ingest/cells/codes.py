"""The codes by which vendors and central banks name a series, as the facts that they stand for."""

import re
from collections.abc import Callable

Facts = dict[str, str]
_COUNTRIES = {"US": "USD", "EU": "EUR", "DE": "EUR", "JP": "JPY", "GB": "GBP", "CH": "CHF"}
_BLOOMBERG_BONDS = {"USGG": "USD", "GDBR": "EUR", "GUKG": "GBP", "GJGB": "JPY", "GCAN": "CAD"}
_BLOOMBERG_SWAPS = {
    "USSW": ("USD", "bloomberg-swaps"),
    "EUSA": ("EUR", "bloomberg-swaps"),
    "USOSFR": ("USD", "bloomberg-ois"),
    "EESWE": ("EUR", "bloomberg-ois"),
    "BPSWS": ("GBP", "bloomberg-ois"),
}
_BLOOMBERG_TIERS = {"SR": "senior", "SUB": "subordinated"}
_CLAUSES = {"C": "CR", "R": "MR", "M": "MM", "X": "XR"}
# A coded series that is not a spot rate or a yield, such as a forward rate.
_OTHER = {"topic": "other"}


def _cds(vendor: str, name: str, tenor: str, tier: str, currency: str) -> Facts:
    contract = {"name": name, "tenor": tenor.upper(), "tier": tier, "currency": currency.upper()}
    return contract | {"unit": "bp", "topic": "cds", "vendor": vendor}


def _rate(vendor: str, currency: str, tenor: str, kind: str) -> Facts:
    curve = {"currency": currency, "tenor": tenor, "kind": kind}
    return curve | {"unit": "percent", "topic": "rates", "vendor": vendor}


def _bloomberg_cds(match: re.Match[str]) -> Facts:
    name, currency, tier, tenor = match.groups()
    tier = _BLOOMBERG_TIERS.get(tier.upper(), "senior_non_preferred")
    return _cds("bloomberg", name, tenor, tier, currency)


def _refinitiv_cds(match: re.Match[str]) -> Facts:
    name, tenor, country, tier, clause = match.groups()
    tier = "senior" if tier == "A" else "subordinated"
    contract = _cds("refinitiv", name, tenor, tier, _COUNTRIES[country])
    return contract | {"doc_clause": _CLAUSES[clause]}


def _ecb(match: re.Match[str]) -> Facts:
    """G_N_A is the curve of AAA governments, and G_N_C that of them all."""
    issuers, measure, tenor = match.groups()
    if not (kind := {"SR": "zero", "PY": "par"}.get(measure)) or not tenor:
        return _OTHER
    return _rate("ecb" if issuers == "A" else "ecb-all-issuers", "EUR", tenor, kind)


def _bundesbank(match: re.Match[str]) -> Facts:
    measure, maturity, flags = match.groups()
    tenor = "6M" if maturity == "005X" else f"{int(maturity[:2])}Y"
    kind = "zero" if measure == "ZST" else "par"
    return _OTHER if flags else _rate("bundesbank", "EUR", tenor, kind)


def _bund(match: re.Match[str]) -> Facts:
    return _OTHER if match[2] else _rate("bundesbank-benchmarks", "EUR", f"{int(match[1])}Y", "par")


def _fed_average(match: re.Match[str]) -> Facts:
    """Of a week or a month, so it is kept apart from the daily rates."""
    tenor = f"{int(match['count'])}{'M' if match['months'] else 'Y'}"
    return _rate("fed-averages", "USD", tenor, "par")


def _bank_of_england_title(match: re.Match[str]) -> Facts:
    title = match[0].lower()
    if re.search("forward|real|inflation", title):
        return _OTHER | {"vendor": "bank-of-england"}
    return _rate("bank-of-england-ois" if "ois" in title else "bank-of-england", "GBP", "", "zero")


def _bank_of_england_code(match: re.Match[str]) -> Facts:
    tenor = {"S": "5Y", "M": "10Y", "L": "20Y"}[match[1]]
    return _rate("bank-of-england", "GBP", tenor, "zero" if match[2] == "ZC" else "par")


def _fed_curve(match: re.Match[str]) -> Facts:
    return _rate("fed-gsw", "USD", f"{int(match[2])}Y", "par" if match[1] else "zero")


def _bloomberg_swap(match: re.Match[str]) -> Facts:
    currency, vendor = _BLOOMBERG_SWAPS[match[1].upper()]
    return _rate(vendor, currency, f"{match[2]}Y", "par")


def _bloomberg_yield(match: re.Match[str]) -> Facts:
    tenor = match[2] + ("M" if match[3] else "Y")
    return _rate("bloomberg", _BLOOMBERG_BONDS[match[1].upper()], tenor, "par")


_CODES: list[tuple[re.Pattern[str], Callable[[re.Match[str]], Facts]]] = [
    (re.compile(pattern), facts)
    for pattern, facts in (
        (r"(?i)^(.+?) CDS ([A-Z]{3}) (SR|SUB|SLA|SNP|SNRLAC) (\d+[YM])\b", _bloomberg_cds),
        (r"([A-Z][A-Z0-9]*?)(\d\d?[YM])(US|EU|JP|GB|CH)([AS])([CRMX])=", _refinitiv_cds),
        (r"\.G_N_([AC])\.SV_C_YM\.([A-Z]+)(?:_(\d+[YM](?:\d+M)?)\b)?", _ecb),
        (r"^BBSIS\.[DM]\.I\.(ZST|ZAR)\..*\.S1311\..*\.R(005X|\d\dXX)\..*?(_FLAGS)?$", _bundesbank),
        (r"^BB(?:K01|SSY)\..*WT(02|05|07|10|15|30)\1\b.*?(_FLAGS)?$", _bund),
        (r"\bEST\.B\.EU000A2X2A25\.WT\b", lambda _: _rate("ecb-estr", "EUR", "1D", "par")),
        (r"\.MM\.EURIBOR(\d\d?[MY])D_", lambda match: _rate("euribor", "EUR", match[1], "par")),
        (r"RIFLGFC(?:(?P<months>M)|Y)(?P<count>\d\d)_N\.(?:M|WF)$", _fed_average),
        (r"^WGS(?P<count>\d\d?)(?:YR|(?P<months>MO))$", _fed_average),
        (r"^DSWP(\d\d?)$", lambda match: _rate("fed-swaps", "USD", f"{match[1]}Y", "par")),
        (r"\bBC_(\d\d?[MY])(?:ONTH|EAR)$", lambda m: _rate("us-treasury", "USD", m[1], "par")),
        (r"(?i)^UK\b.*\b(spot|forward) curve.*", _bank_of_england_title),
        (r"\bIUD([SML])N(ZC|PY)$", _bank_of_england_code),
        (r"^SVEN(P)?Y(\d\d)$", _fed_curve),
        (r"(?i)^(USGG|GDBR|GUKG|GJGB|GCAN)(\d\d?)(?:YR|(M))? Index$", _bloomberg_yield),
        (rf"(?i)^({'|'.join(_BLOOMBERG_SWAPS)})(\d\d?) (?:\w+ )?Curncy$", _bloomberg_swap),
        (
            r"^(US|DE|JP|GB|CH)(\d\d?[YM])T=RR\b",
            lambda match: _rate("refinitiv", _COUNTRIES[match[1]], match[2], "par"),
        ),
    )
]


def facts_in(text: str) -> Facts | None:
    """By the names of a `Label`'s fields. None for a text without a known code."""
    for pattern, facts in _CODES:
        if match := pattern.search(text):
            return {name: value for name, value in facts(match).items() if value}
    return None
