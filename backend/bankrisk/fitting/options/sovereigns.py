"""Which stored institution is a bank's home country."""

import sqlalchemy as sa

from bankrisk.names import name_key
from bankrisk.store.directory import institutions

# Any country's is also found under its code, as in "BR sovereign".
_NAMES = {
    "AT": ("Austria", "Republic of Austria"),
    "AU": ("Australia", "Commonwealth of Australia"),
    "BE": ("Belgium", "Kingdom of Belgium"),
    "CA": ("Canada",),
    "CH": ("Switzerland", "Swiss Confederation"),
    "CN": ("China", "People's Republic of China"),
    "DE": ("Germany", "Federal Republic of Germany"),
    "DK": ("Denmark", "Kingdom of Denmark"),
    "ES": ("Spain", "Kingdom of Spain"),
    "FI": ("Finland", "Republic of Finland"),
    "FR": ("France", "French Republic"),
    "GB": ("United Kingdom", "UK sovereign"),
    "IE": ("Ireland",),
    "IT": ("Italy", "Republic of Italy"),
    "JP": ("Japan",),
    "NL": ("Netherlands", "Kingdom of the Netherlands"),
    "NO": ("Norway", "Kingdom of Norway"),
    "SE": ("Sweden", "Kingdom of Sweden"),
    "US": ("United States", "United States of America"),
}


def home_of(connection: sa.Connection, institution: str) -> str | None:
    """The id under which the CDS of the institution's country would be stored, if it has one."""
    country = institutions.get(connection, institution).country
    names = _names(country) if country else ()
    return next(filter(None, (institutions.find(connection, name) for name in names)), None)


def residents(connection: sa.Connection, sovereign: str) -> list[str]:
    """The institutions of the country that this one is; none if it is not a country."""
    # This runs after every bank's hazard fit, so it must not list every institution.
    countries = institutions.countries(connection)
    itself = institutions.listing(connection, [sovereign]) if countries else []
    spellings = {name_key(alias) for found in itself for alias in found.aliases}
    its_own = {code for code in countries if spellings & set(map(name_key, _names(code)))}
    return (
        [f.id for f in institutions.listing(connection) if f.country in its_own] if its_own else []
    )


def _names(country: str) -> tuple[str, ...]:
    return (f"{country} sovereign", *_NAMES.get(country, ()))
