"""What the premium decomposition found, in a few sentences."""

from typing import Any

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import findings
from bankrisk_dashboard.premium import regressions


def finding_card(view: View, fit: Json) -> Any:
    """Led by the linear model over the whole sample, whose LGD owes nothing to an intercept."""
    whole, sample = fit["parameters"]["whole"], fit["diagnostics"]
    linear = whole["regressions"].get("linear")
    fitted = [
        regression
        for period in (*fit["parameters"]["periods"], whole)
        for regression in period["regressions"].values()
    ]
    rates = [lgd for regression in fitted for lgd in regression["lgd"].values()]
    withheld = sum(map(regressions.is_withheld, rates))
    found = [
        _loss_sentence(whole, linear) if linear else whole["reasons"]["linear"],
        _tests(fitted),
    ]
    trust = [
        regressions.merton_warning(sample["merton_months"] / sample["firm_months"]),
        f"The data do not settle {withheld} of the {len(rates)} loss rates, which are withheld "
        "with all that depends on them."
        if withheld
        else f"The data settle all {len(rates)} loss rates.",
        *(_decided(view, kind, lgd) for kind, lgd in (linear["lgd"] if linear else {}).items()),
    ]
    return findings.finding(_headline(linear), found, trust)


def _headline(linear: Json | None) -> str:
    if not linear or not regressions.is_tested(linear):
        return "These data cannot compare the losses priced for banks and for other firms"
    if linear["lgd_difference_p_value"] >= regressions.SIGNIFICANT:
        return "The losses priced for banks and for other firms differ by no more than chance"
    is_lower = linear["lgd"]["bank"]["value"] < linear["lgd"]["nonbank"]["value"]
    return (
        f"Markets price a {'lower' if is_lower else 'higher'} loss for banks than for other firms"
    )


def _loss_sentence(whole: Json, linear: Json) -> str:
    parts = [
        f"is not settled for {label.lower()}"
        if regressions.is_withheld(lgd := linear["lgd"][kind])
        else f"is {regressions.loss_value(lgd)} for {linear['firms'][kind]} {label.lower()} "
        f"(95% interval {regressions.loss_interval(lgd)}%)"
        for kind, label in regressions.KINDS.items()
    ]
    return (
        f"Over {regressions.period_name(whole)}, the linear model's loss given default "
        f"{' and '.join(parts)}."
    )


def _tests(fitted: list[Json]) -> str:
    tested = [each["lgd_difference_p_value"] for each in fitted if regressions.is_tested(each)]
    clear = sum(p_value < regressions.SIGNIFICANT for p_value in tested)
    return (
        f"Across all models and periods the two can be compared in {len(tested)} of {len(fitted)} "
        f"regressions, and differ at the 5% level in {clear or 'none'}."
        if tested
        else ""
    )


def _decided(view: View, kind: str, lgd: Json) -> str:
    if not lgd.get("decided_by") or regressions.is_withheld(lgd):
        return ""
    return f"The figure for {regressions.KINDS[kind].lower()} {regressions.rests_on(view, lgd)}."
