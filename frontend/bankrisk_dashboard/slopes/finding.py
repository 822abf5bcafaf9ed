"""What the study of slopes found, in a few sentences."""

from typing import Any

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import findings
from bankrisk_dashboard.slopes import forecasts, words

_MANY_QUARTERS = 40


def finding_card(view: View, fit: Json, years: float) -> Any:
    study, tenor = fit["calibration_diagnostics"], formatting.tenor(years)
    if not study["out_of_sample"]:
        headline = "The history is too short to tell whether slopes foretell spreads"
    elif forecasts.beats_no_change(study, years):
        headline = f"Slopes have foretold the {tenor} spread better than no change"
    else:
        headline = f"Slopes have not foretold the {tenor} spread better than no change"
    trust = [
        f"It rests on the {fit['settings']['tier'].replace('_', ' ')} curves of {study['firms']} "
        f"banks over {study['quarters']} quarters.",
        "Banks move together, so only a large effect would show in so few quarters."
        if study["quarters"] < _MANY_QUARTERS
        else "",
        "Bond curves are estimates whose errors reverse, which flatters any forecast against no "
        "change."
        if fit["model"] == "slopes_bonds"
        else "",
        _decided(view, study),
    ]
    return findings.finding(headline, [forecasts.verdict(study, years), _accounts(study)], trust)


def _accounts(study: Json) -> str:
    if not study["canonical"]:
        return "Whether slopes foretell the accounts is untested, for want of data."
    p_value = study["canonical"]["partial"]["robust_p_value"]
    answer = "do" if p_value < words.SIGNIFICANT else "do not"
    return f"Slopes {answer} foretell next quarter's accounts beyond chance."


def _decided(view: View, study: Json) -> str:
    decided = [fit for fit in study["pooled"] if fit.get("decided_by")]
    if not decided:
        return ""
    first, row = decided[0], decided[0]["decided_by"]
    return (
        f"One curve decides the slope's coefficient at {len(decided)} of {len(study['pooled'])} "
        f"maturities: at {formatting.tenor(first['years'])} it is "
        f"{formatting.number(first['beta'])}, but {formatting.number(row['without'])} without "
        f"{findings.deciding_row(view, row)}."
    )
