"""What an institution's share options say of its default, and of the loss that CDS price in."""

from typing import Any

from dash import dcc

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Tab, View
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.flags import flag_badges, flag_explanations
from bankrisk_dashboard.options.chain_cards import chain_cards
from bankrisk_dashboard.options.history_charts import pod_figure, split_spread_figure

_MODELS = ("entropy", "ipod", "option_pd", "implied_lgd")
_NEEDS = {
    "ipod": "Needs usable options of 130 to 220 days",
    "option_pd": "Needs usable options of 6 to 18 months",
    **dict.fromkeys(
        ["implied_lgd", "option_pd_ratio"], "Needs a one-year PD and that day's one-year CDS spread"
    ),
}
_DISAGREEMENT = (
    "The two markets disagree: CDS price in more than options allow even for a total loss"
)
_CORRELATED = {"ipod": "PoD as estimated", "ipod_corrected": "PoD at 220 days"}


def _render(view: View, institution: Json) -> Content:
    subject = institution["id"]
    fits = {model: view.last_fit(model, subject) for model in _MODELS}
    latest = view.api.get(
        "/day-notes", institution=subject, model=["entropy", "option_pd"], end=view.date, limit=2
    ).data
    if not latest:
        return [cards.card("Share options", cards.why_empty(fits["entropy"]))]
    day = latest[0]["date"]
    notes = {note["model"]: note for note in latest if note["date"] == day}
    names = [name for name, measure in view.measures.items() if measure["model"] in _MODELS]
    rows = {row["measure"]: row for row in view.latest(names, subject) if row["date"] == day}
    series = _histories(view, subject, names)
    return [
        view.date not in (None, day)
        and cards.notice(
            f"The last options by {formatting.day(view.date)} are of {formatting.day(day)}."
        ),
        cards.figures(*_tiles(view, day, rows)),
        flag_explanations(view, rows.values()),
        _split_spread_card(view, series, fits),
        _pod_card(view, series, fits),
        *chain_cards(view, notes),
    ]


def _histories(view: View, subject: str, names: list[str]) -> dict[str, Json]:
    """The option measures, and the one-year CDS over the span that they cover."""
    series = {found["measure"]: found for found in view.series(names, subject)}
    dates = [day for found in series.values() for day in (found["dates"][0], found["dates"][-1])]
    if dates:
        span = {"start": min(dates), "end": max(dates), "tier": "senior", "horizon": 1}
        series |= {s["measure"]: s for s in view.series(["cds_spread", "cds_pd"], subject, **span)}
    return series


def _tiles(view: View, day: str, rows: dict[str, Json]) -> Content:
    def shown(name: str) -> str:
        return formatting.quantity(rows[name]["value"], view.measures[name])

    def aside(words: str, *names: str) -> str | None:
        return words.format(*map(shown, names)) if rows.keys() >= set(names) else None

    def tile(label: str, name: str, *notes: str | None, value: str | None = None) -> Any:
        if name not in rows:
            return cards.figure_tile(label, formatting.ABSENT, _NEEDS[name])
        # A bound's doubts belong on the tile that quotes it.
        flagged = [rows[each] for each in (name, f"{name}_bound") if each in rows]
        return cards.figure_tile(label, value or shown(name), *notes, flag_badges(view, flagged))

    def bound(name: str) -> str | None:
        if "bound_extrapolated" in rows.get(name, {}).get("flags", ()):
            return aside("Shorter puts suggest at most {}", name)
        return aside("Puts allow at most {}", name)

    def loss_tile() -> Any:
        title, name, floor = "Loss given default", "implied_lgd", "implied_lgd_floor"
        if name in rows and any(rows[each]["value"] > 1 for each in (name, floor) if each in rows):
            return tile(title, name, _DISAGREEMENT, value=formatting.ABSENT)
        riskless = aside("{} without counterparty risk", "implied_lgd_riskless_seller")
        # An LGD below its floor is known to be too low, so the floor takes its place.
        if "lgd_below_floor" in rows.get(name, {}).get("flags", ()):
            fitted = aside("The floor from puts; the fit gives {}", name)
            return tile(title, name, fitted, riskless, value=aside("≥ {}", floor))
        return tile(title, name, aside("Puts allow no less than {}", floor), riskless)

    return [
        tile(
            f"Default within a year, {formatting.day(day)}",
            "option_pd",
            aside("{} to {} fit about as well", "option_pd_low", "option_pd_high"),
            bound("option_pd_bound"),
        ),
        tile(
            "Default in about six months, by entropy",
            "ipod",
            aside("{} to {} within the quotes' spreads", "ipod_low", "ipod_high"),
            bound("ipod_bound"),
        ),
        loss_tile(),
        tile(
            "One-year PD: options over CDS",
            "option_pd_ratio",
            aside("CDS imply {} at a 60% loss, on this model's simpler contract", "benchmark_pd"),
        ),
    ]


def _split_spread_card(view: View, series: dict[str, Json], fits: dict[str, Json | None]) -> Any:
    title = "What is behind the CDS spread" if "cds_spread" in series else "The one-year PD"
    if "option_pd" not in series:
        return cards.card(title, cards.why_empty(fits["option_pd"]))
    figure = split_spread_figure(series, view.measures, view.date)
    panels = sum(name.startswith("yaxis") for name in figure["layout"])
    lgd_fit, losses = fits["implied_lgd"], series.get("implied_lgd", {"values": []})["values"]
    gaps = sum(loss > 1 for loss in losses)
    return cards.card(
        title,
        chart(view, "pd-and-lgd", figure, max(110 + 140 * panels, 320)),
        lgd_fit and lgd_fit["reason"] and cards.footnote(f"No LGD. {lgd_fit['reason']}"),
        gaps > 0
        and cards.footnote(f"No LGD on {gaps:,} of {len(losses):,} days. {_DISAGREEMENT}."),
        explanation=[
            "A spread is roughly the probability of default (PD) times the loss given default "
            "(LGD). Options give the PD alone. If it rises under a calm spread, the LGD is "
            "falling: creditors expect to be rescued. The band holds the PDs that fit about as "
            "well. Click a day to see its chain. ",
            _method(view, "option_pd"),
        ],
    )


def _pod_card(view: View, series: dict[str, Json], fits: dict[str, Json | None]) -> Any:
    title = "Default in about six months" + ": options against CDS" * ("cds_pd" in series)
    if "ipod" not in series:
        return cards.card(title, cards.why_empty(fits["entropy"]))
    return cards.card(
        title,
        chart(view, "pod-history", pod_figure(series, view.measures["ipod"], view.date), 380),
        _correlations(fits["ipod"]),
        explanation=[
            "The probability of default (PoD) is the chance that the shares are worthless at "
            "expiry. A move inside the band is noise in the quotes, so monitor with the one-year "
            "PD above. Anything under the put bound is the model's extrapolation. Log scale; "
            "100 bp is 1%. ",
            _method(view, "ipod"),
        ],
    )


def _correlations(fit: Json | None) -> Any:
    found = fit and fit["diagnostics"].get("cds_correlation")
    if not found or "reason" in found:
        return found and cards.footnote(found["reason"])
    rows = [
        [
            label,
            *(formatting.number(found[name][kind]) for kind in ("pearson", "spearman")),
            f"{found[name]['days']:,}",
        ]
        for name, label in _CORRELATED.items()
    ]
    headers = ["Correlation with the 5Y CDS spread", "Pearson", "Spearman (ranks)", "Days"]
    return tables.table(headers, rows, numbers=(1, 2, 3))


def _method(view: View, measure: str) -> dcc.Link:
    return dcc.Link("Method", href=view.link("methods", view.measures[measure]["method"]))


TAB = Tab("options", "Options", _render, order=30, rests_on=("option_pd", "ipod"))
