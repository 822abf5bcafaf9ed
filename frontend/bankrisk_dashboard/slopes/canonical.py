"""Whether slopes foretell next quarter's accounts."""

from typing import Any

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.slopes import words

_TITLE = "Do slopes foretell next quarter's accounts?"
_LOADINGS_SHOWN = 7


def canonical_cards(study: Json) -> list[Any]:
    if not (found := study["canonical"]):
        return [cards.card(_TITLE, cards.empty_state("No estimate", study["reasons"]["canonical"]))]
    some_maturities = [
        each for each in found["maturities"] if each["slope_years"] in (0.25, 1, 5, 10)
    ]
    samples = [
        (_label(each), each) for each in (found["partial"], *found["splits"], *some_maturities)
    ]
    headers = [
        "Sample",
        "Bank-quarters",
        "First",
        "Second",
        "Redundancy",
        "χ²",
        "Bartlett p",
        "Robust p",
    ]
    rows = [_row(label, analysis) for label, analysis in samples if analysis["pairs"]]
    robust = found["partial"]["robust_p_value"]
    answer = "Yes" if robust < words.SIGNIFICANT else "Not beyond chance"
    controls = ", ".join(words.NAMES[name].lower() for name in found["controls"])
    correlations = cards.card(
        f"{_TITLE} {answer}",
        tables.table(headers, rows, range(1, len(headers))),
        *(
            cards.footnote(f"{label}: {each['reason']}")
            for label, each in samples
            if each["reason"]
        ),
        cards.footnote(
            "With so many variables the correlations are high even by chance. Bartlett's test, the "
            "paper's, is misled by crises; trust the robust p. Redundancy is the share of the "
            "accounts' variation that the first mix of slopes explains."
        ),
        explanation="The strongest correlations between a mix of today's slopes and a mix of next "
        f"quarter's ratios, after allowing for today's {controls}.",
    )
    return [
        correlations,
        cards.columns(
            _loadings_card("The mix of next quarter's ratios", found["outcome_loadings"]),
            _loadings_card("The mix of today's slopes", found["slope_loadings"]),
        ),
    ]


def _label(analysis: Json) -> str:
    sample, years = words.NAMES[analysis["sample"]], analysis["slope_years"]
    return f"{sample}, {formatting.tenor(years)} slope only" if years else sample


def _row(label: str, analysis: Json) -> tuple[str, ...]:
    first, *rest = analysis["pairs"]
    return (
        label,
        f"{analysis['observations']:,}",
        formatting.number(first["correlation"]),
        formatting.number(rest[0]["correlation"] if rest else None),
        words.percent(first["redundancy"], 1),
        formatting.number(first["chi_squared"], 0),
        words.p_value(first["p_value"]),
        words.p_value(analysis["robust_p_value"]),
    )


def _loadings_card(title: str, loadings: dict[str, list[float]]) -> Any:
    heaviest = sorted(loadings.items(), key=lambda item: -abs(item[1][0]))[:_LOADINGS_SHOWN]
    rows = [
        (words.variable(name), *(formatting.number(value, signed=True) for value in values))
        for name, values in heaviest
    ]
    headers = ["Variable", "First mix", "Second mix"][: len(rows[0])]
    return cards.card(
        title,
        tables.table(headers, rows, (1, 2)),
        explanation="Loadings: each variable's correlation with the mix, largest first.",
    )
