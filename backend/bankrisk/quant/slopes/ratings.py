"""Letter ratings on the paper's scale, from 1 (lowest) to 15, on which A− is 10."""

import re

AGENCY_SERIES = {
    "sp": "rating_sp",
    "moodys": "rating_moodys",
    "fitch": "rating_fitch",
    "other": "rating_other",
}
WITHDRAWN = 0
LOWEST_INVESTMENT_GRADE = 7
_LETTERS = "B- B B+ BB- BB BB+ BBB- BBB BBB+ A- A A+ AA- AA AA+"
_MOODYS = "B3 B2 B1 BA3 BA2 BA1 BAA3 BAA2 BAA1 A3 A2 A1 AA3 AA2 AA1"
_SCORES = {
    **{name: n for scale in (_LETTERS, _MOODYS) for n, name in enumerate(scale.split(), start=1)},
    **{str(score): score for score in range(1, 16)},
    "AAA": 15,
    **dict.fromkeys(["NR", "WR", "WD"], WITHDRAWN),
}


def score(rating: str) -> int | None:
    """AAA shares the top with AA+, and all below B− shares the bottom. None if not a rating."""
    text = rating.upper().replace("−", "-").replace("–", "-")
    return 1 if re.fullmatch(r"CCC[+-]?|CC?|CAA[123]?|CA|[SR]?D", text) else _SCORES.get(text)
