"""What the bond curves rest on: the screens, the riskless model, and the curves themselves."""

from collections import defaultdict
from typing import Any

from dash import dcc

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.components.flags import flag_badges
from bankrisk_dashboard.slopes import words

_ALL_BANKS = "all"
_HORIZONS = (1, 3, 5, 10)


def curves_card(view: View) -> Any:
    """For when there are curves, but too few for a study."""
    curves: dict[tuple[str, str], dict[float, Json]] = defaultdict(dict)
    for row in view.api.get("/estimates/latest", measure="bond_spread").data:
        if row["institution"] in view.group["members"]:
            curves[row["institution"], row["tier"]][row["horizon"]] = row
    for key, points in curves.items():
        day = max(row["date"] for row in points.values())
        curves[key] = {years: row for years, row in points.items() if row["date"] == day}
    rows = [
        (
            dcc.Link(
                view.institutions[firm]["name"], href=view.link("institutions", firm, "bonds")
            ),
            tier.capitalize(),
            formatting.day(next(iter(points.values()))["date"]),
            *(words.bp(points[y]["value"] if y in points else None) for y in _HORIZONS),
            *_slope_cells(view, points),
        )
        for (firm, tier), points in curves.items()
    ]
    headers = [
        "Bank",
        "Rank",
        "Curve of",
        *map(formatting.tenor, _HORIZONS),
        "10Y − 3Y",
        "Flags on the slope",
    ]
    body = tables.table(headers, rows, range(3, 8))
    note = "A spread far outside the maturities of the bonds that traded is withheld."
    return cards.card("Latest bond curves, bp", body, explanation=note) if rows else None


def _slope_cells(view: View, points: dict[float, Json]) -> tuple[Any, Any]:
    if not {3, 10} <= points.keys():
        return formatting.ABSENT, "No bonds near both ends"
    slope = words.bp(points[10]["value"] - points[3]["value"], signed=True)
    return slope, flag_badges(view, [points[3], points[10]])


def screens_card(view: View) -> Any:
    title, fit = "Trades through the screens", view.last_fit("bond_pool", _ALL_BANKS)
    if not fit or fit["status"] != "fitted":
        return cards.card(title, cards.why_empty(fit))
    found = fit["diagnostics"]
    rows = [
        ("Stored", f"{found['trades']:,}"),
        *(
            (f"less those {s['description']}", f"{s['removed']:,}")
            for s in found["screens"]
            if s["removed"]
        ),
        (
            f"Kept, in {found['curves']:,} curves of {found['firms']:,} issuers",
            f"{found['trades_kept']:,}",
        ),
        ("of which without call-report ratios that quarter", f"{found['trades_without_ratios']:,}"),
    ]
    return cards.card(
        title,
        tables.table(["Trades", "Number"], rows, [1]),
        explanation="Of all issuers. Only fixed-rate bonds without options say what default costs.",
    )


def riskless_card(view: View) -> Any:
    title, fit = "The riskless model", view.last_fit("riskless", _ALL_BANKS)
    if not fit or fit["status"] != "fitted":
        return cards.card(title, cards.why_empty(fit))
    found = fit["calibration_diagnostics"]
    rows = [
        ("This model", words.bp(found["mean_absolute_error"], 1)),
        ("No change from last week", words.bp(found["no_change_error"], 1)),
        ("The paper, on Treasuries of 1993 to 2000", "10.44"),
    ]
    is_doubtful = found["at_bound"] or not found["converged"]
    return cards.card(
        title,
        tables.table(["Yields a week ahead", "Mean absolute error, bp"], rows, [1]),
        cards.footnote(
            f"{found['weeks']} weeks from {formatting.day(found['first_date'])}. "
            f"{cards.calibration_note(fit)}"
            + (
                " A parameter ended at the edge of its range, or had not settled."
                if is_doubtful
                else ""
            )
        ),
        explanation="Bonds are discounted on each day's actual rates. This model only says how "
        "those rates move, which shifts a spread curve slightly.",
    )
