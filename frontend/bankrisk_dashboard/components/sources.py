"""Where a figure's numbers come from, in words."""

import re

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Drawing
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components.cards import STORED_INPUTS

_INPUTS = {
    "cds_quotes": "CDS quotes",
    "option_quotes": "option quotes",
    "bond_trades": "bond trades",
    "observations": "share prices and accounts",
    "rates": "rates",
}
_VENDORS = {
    "cboe-datashop": "Cboe DataShop",
    "call-rcfd": "FFIEC call reports",
    "call-rcon": "FFIEC call reports",
    "cma": "CMA",
    "fdic": "FDIC",
    "fed": "Federal Reserve",
    "fed-bills": "Federal Reserve",
    "fred": "FRED",
    "ecb": "ECB",
    "us-treasury": "US Treasury",
    "optionmetrics": "OptionMetrics",
    "systemic-risk-toolbox": "SystemicRisk toolbox",
    "trace": "FINRA TRACE",
    "yahoo": "Yahoo Finance",
}
# These name a layout and no vendor, so their files say more.
_UNNAMED = {"plain", "holdings"}
_MOST_FILES, _MOST_BANKS_NAMED = 2, 12


def vendors(view: View, drawing: Drawing) -> str:
    """Such as "Datastream, Markit"."""
    found = _found(view, drawing)
    return ", ".join(dict.fromkeys(name for source in found for name in _names(source)))


def source(view: View, drawing: Drawing) -> str:
    """The models behind a figure, and the data that they read."""
    found, kinds = _found(view, drawing), []
    for table, words in _INPUTS.items():
        names = [name for each in found if each["table"] == table for name in _names(each)]
        kinds += [f"{words} ({', '.join(dict.fromkeys(names))})"] * bool(names)
    models = "; ".join(view.models[m]["name"] for m in _models(drawing) if m in view.models)
    maker = f"bankrisk ({models})" if models else "bankrisk"
    return f"Source: {maker}, from imported {' and '.join(kinds) or 'data'}."


def _models(drawing: Drawing) -> list[str]:
    if drawing.origin:
        return [drawing.origin.model]
    makers = (m["id"] if m["model"] == STORED_INPUTS else m["model"] for m in drawing.measures)
    return list(dict.fromkeys(makers))


def _found(view: View, drawing: Drawing) -> list[Json]:
    if not (models := _models(drawing)):
        return []
    tables = drawing.numbers
    subjects = {each for table in tables for each in table.cells("institution")}
    subjects = {each for each in subjects if each in view.institutions or each in view.groups}
    if not subjects and view.segments[:1] == ["institutions"]:
        subjects = {view.segments[1]}
    rests_on_group = any(measure["subject"] == "peer" for measure in drawing.measures)
    if rests_on_group or not 0 < len(subjects) <= _MOST_BANKS_NAMED:
        subjects = {view.group["id"]}
    days = [day for table in tables for day in table.cells("date")]
    query = {"start": min(days, default=None), "end": max(days, default=drawing.data_date)}
    reply = view.once("/estimates/sources", model=models, institution=sorted(subjects), **query)
    return list(reply.data)


def _names(found: Json) -> list[str]:
    vendor = re.sub(r"(-discontinued|-\d+)+$", "", found["source"])
    if vendor not in _UNNAMED:
        return [_VENDORS.get(vendor, vendor[:1].upper() + vendor[1:])]
    files: list[str] = found["files"]
    return files[:_MOST_FILES] + ["other files"] * (len(files) > _MOST_FILES)
