"""Cards on one day's option chain, from the notes that the two option models keep of it."""

from typing import Any

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Origin
from bankrisk_dashboard.common.view import Content, View
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.options.chain_charts import density_figure, repricing_figure

_MODELS = {"entropy": "Six-month density", "option_pd": "One-year PD"}
_MOMENTS = ("mean", "deviation", "skewness", "kurtosis")


def chain_cards(view: View, notes: dict[str, Json]) -> Content:
    """`notes` are one day's, by model; a model with no estimate on any day has none."""
    return [
        cards.columns(_density_card(view, notes.get("entropy")), _cleaning_card(view, notes)),
        cards.columns(*(_quotes_card(view, notes[model]) for model in _MODELS if model in notes)),
    ]


def _density_card(view: View, note: Json | None) -> Any:
    if note is None or note["reason"]:
        return None
    details = note["details"]
    density, moments = details["density"], details["density"]["moments"]
    label = f"Default: {formatting.quantity(density['default_mass'], view.measures['ipod'])}"
    figure = density_figure(density, details["currency"], label)
    summary = ", ".join(f"{name} {formatting.number(moments[name])}" for name in _MOMENTS)
    return cards.card(
        f"The share price {details['days']} days after {formatting.day(note['date'])}",
        chart(view, "option-density", figure, 300, Origin(note["model"], note["date"])),
        cards.footnote(f"{summary.capitalize()} (a normal's is 3)."),
        explanation="The chances that option prices imply, risk premium included. The PoD is an "
        "average over 21 such densities, and this is the one nearest to it, smoothed over "
        "neighbouring strikes.",
    )


def _quotes_card(view: View, note: Json) -> Any:
    title = f"{_MODELS[note['model']]}: quotes against the fit"
    if note["reason"]:
        return cards.card(title, cards.empty_state("No estimate", note["reason"]))
    details = note["details"]
    figure = repricing_figure(details["quotes"], details["currency"])
    inside = (
        f"The model prices {details['share_inside_spread']:.0%} of the "
        f"{len(details['quotes']['strike'])} quotes between their bid and ask."
    )
    return cards.card(
        title,
        chart(view, f"{note['model']}-quotes", figure, 300, Origin(note["model"], note["date"])),
        cards.footnote(inside),
        explanation="Bars run from bid to ask, and the line is the model. Low strikes are puts and "
        "high strikes calls, unless only calls are quoted.",
    )


def _cleaning_card(view: View, notes: dict[str, Json]) -> Any:
    models = [model for model in _MODELS if model in notes]
    cleanings = [notes[model]["details"]["cleaning"] for model in models]
    dropped = [{d["description"]: d["quotes"] for d in c["dropped"]} for c in cleanings]
    rows = [
        [f"Dropped: {why}", *(f"{counts.get(why, 0):,}" for counts in dropped)]
        for why in dict.fromkeys(why for counts in dropped for why in counts)
    ]
    rows.append(["Usable", *(f"{cleaning['kept']:,}" for cleaning in cleanings)])
    fitted = (notes[model]["details"].get("quotes", {"strike": ()})["strike"] for model in models)
    rows.append(["Of which fitted", *(f"{len(strikes):,}" for strikes in fitted)])
    note = notes[models[0]]
    details = note["details"]
    fetched = details["fetched_at"] and f", fetched {formatting.moment(details['fetched_at'])}"
    return cards.card(
        f"Quotes used on {formatting.day(note['date'])}",
        tables.table(["Quotes", *(_MODELS[model] for model in models)], rows, numbers=(1, 2)),
        cards.footnote(f"Source: {details['source']}{fetched or ''}."),
        explanation="The density takes one expiry of 130 to 220 days, and the one-year PD all of "
        "182 to 548 days. In-the-money options trade rarely, so their quotes go stale.",
    )
