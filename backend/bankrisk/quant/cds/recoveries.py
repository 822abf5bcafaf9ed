"""ISDA's standard recoveries, by the region of the reference entity and the rank of its debt."""

_EMERGING_EUROPE = "AL AM AZ BA BG BY CZ EE GE HR HU KZ LT LV MD ME MK PL RO RS RU SI SK TR UA XK"
_LATIN_AMERICA = "AR BO BR CL CO CR CU DO EC GT HN MX NI PA PE PY SV UY VE"
# (senior, subordinated)
STANDARD = (0.4, 0.2)
REGIONAL = {
    "JP": (0.35, 0.15),
    **dict.fromkeys(f"{_EMERGING_EUROPE} {_LATIN_AMERICA}".split(), (0.25, 0.25)),
}


def standard_recovery(country: str | None, *, subordinated: bool) -> float:
    """`country` is a two-letter ISO code. Senior non-preferred debt counts as senior."""
    return REGIONAL.get(country or "", STANDARD)[subordinated]
