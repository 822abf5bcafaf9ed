"""Numbers and dates as pages show them: the API's decimals become bp or %."""

from datetime import date

from bankrisk_dashboard.common.client import Json

ABSENT = "–"
# The API's tiers, from the last to take a loss to the first.
TIERS = {
    "senior": "senior",
    "senior_non_preferred": "senior non-preferred",
    "subordinated": "subordinated",
}


def scaled(value: float | None, measure: Json) -> float | None:
    return None if value is None else value * measure["display"]["scale"]


def number(value: float | None, decimals: int = 2, *, signed: bool = False) -> str:
    if value is None:
        return ABSENT
    sign = "+" if signed and round(value, decimals) else ""
    return f"{value:{sign}z,.{decimals}f}".replace("-", "−")


def quantity(value: float | None, measure: Json, *, signed: bool = False) -> str:
    """With its unit, such as "123.4 bp"."""
    if value is None:
        return ABSENT
    display = measure["display"]
    gap = "" if display["symbol"].startswith("%") else "\u00a0"
    text = number(scaled(value, measure), display["decimals"], signed=signed)
    if measure.get("unit") == "probability" and not signed and 0 < value <= 1:
        # No model makes a default impossible, or certain.
        least = 10.0 ** -display["decimals"]
        ends = {0.0: f"<{least:g}", 100.0: f">{100 - least:g}"}
        text = ends.get(float(text), text)
    return f"{text}{gap}{display['symbol']}".strip()


def difference(change: float, measure: Json) -> str:
    """A change in something shown in percent is in percentage points."""
    return quantity(change, measure, signed=True).replace("%", "\u00a0pp")


def day(iso: str | None) -> str:
    """ "9 Mar 2009", which no reader takes for another date."""
    if not iso:
        return ABSENT
    parsed = date.fromisoformat(iso[:10])
    return f"{parsed.day}\u00a0{parsed:%b}\u00a0{parsed.year}"


def moment(iso: str | None) -> str:
    return f"{day(iso)}, {iso[11:16]} UTC" if iso else ABSENT


def tenor(years: float) -> str:
    return f"{years:g}Y" if float(years).is_integer() else f"{years * 12:.0f}M"


def tier(name: str, *, capital: bool = False) -> str:
    return TIERS[name].capitalize() if capital else TIERS[name]


def p_value(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else number(value, 3)


def some(items: list[str], most: int = 12, between: str = ", ") -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return between.join(items[:most]) + more
