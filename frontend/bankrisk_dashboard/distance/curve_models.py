"""The four models of the CDS curve, as pages name and read them."""

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View

NAMES = {"df": "Deferred filtration", "black_cox": "Black-Cox", "cir": "CIR", "ols": "OLS"}


def calibrated_fit(fit: Json | None) -> Json | None:
    """The distance fit, if it holds a calibration of all four."""
    return fit if fit and "models" in fit["calibration_diagnostics"] else None


def histories(view: View, institution: str, **filters: str) -> tuple[dict[str, Json], list[float]]:
    """By model, and the horizons of their curves."""
    reply = view.api.get("/curve-models/history", institution=institution, **filters)
    return {entry["model"]: entry for entry in reply.data}, reply.meta["horizons"]


def curve_rows(horizons: list[float], rates: list[float | None]) -> list[Json]:
    """In the shape of estimates, for the charts of curves."""
    return [
        {"horizon": years, "value": rate, "flags": []}
        for years, rate in zip(horizons, rates, strict=True)
        if rate is not None
    ]


def partial_curve_note(series: Json) -> str:
    """A history does not show its flags, so say how much of it is not from whole curves."""
    partial = sum("partial_curve" in flags for flags in series["flags"])
    text = f"{partial:,} of the {len(series['flags']):,} days rest on only one or two tenors."
    return text if partial else ""


def verdict(comparisons: list[Json]) -> str:
    """Which models no rival beats, in a sentence."""
    beaten = {
        test["rival"] if test["preferred"] == test["model"] else test["model"]
        for test in comparisons
        if test["preferred"]
    }
    standing = [name for model, name in NAMES.items() if model not in beaten]
    if not standing:
        return "The tests disagree: every model loses to another."
    if len(standing) == 1:
        return f"{standing[0]} describes this bank best: every other model loses a test."
    return f"{', '.join(standing[:-1])} and {standing[-1]} lose no test, and tie for this bank."
