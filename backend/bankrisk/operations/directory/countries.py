"""Telling a country, whose CDS trade beside banks', by its name."""

import re

from bankrisk.names import name_key

# With the tickers that vendors give to sovereigns, where those differ from the name.
_NAMES = """
abu_dhabi algeria angola argentina argent australia austl austria bahrain belgium belg brazil
bulgaria bgaria canada chile china colombia colom costa_rica croatia croati cyprus czechia czech
denmark denk dubai ecuador egypt el_salvador estonia finland france frtr germany dbr ghana greece
guatemala hong_kong hungary iceland india indonesia indon iraq ireland irelnd israel italy jamaica
japan kazakhstan kazaks kenya korea south_korea kuwait latvia lebanon lithuania luxembourg malaysia
malays malta mexico morocco netherlands nethrs new_zealand nigeria norway oman pakistan panama peru
philippines poland portugal portug qatar romania russia saudi_arabia serbia singapore slovakia
slovenia south_africa soaf spain sri_lanka sweden switzerland taiwan thailand tunisia turkey
turkiye ukraine united_arab_emirates united_kingdom great_britain uk ukin united_states
united_states_of_america usa usgb uruguay venezuela venz vietnam
"""
_COUNTRIES = frozenset(map(name_key, _NAMES.split()))
_STATE = re.compile(
    r"^((federal|federative|peoples|arab|islamic|socialist|bolivarian|oriental) )?"
    r"(republic|rep|kingdom|kdom|commonwealth|state|government|govt|emirate|sultanate) of "
    r"|^(argentine|czech|dominican|french|hellenic|italian|portuguese|slovak) republic$"
    r"|^(russian federation|swiss confederation)$|^united (mexican states|kingdom of)"
    r"| (sovereign|government|govt)$"
)


def is_country(name: str) -> bool:
    key = name_key(re.sub(r"\(.*\)", " ", name)).removeprefix("the ")
    return key in _COUNTRIES or bool(_STATE.search(key) and not re.search("ban[ckq]", key))
