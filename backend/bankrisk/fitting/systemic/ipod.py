"""The option-PoD index in hindsight."""

from functools import partial

from bankrisk.fitting.systemic import hindsight
from bankrisk.fitting.systemic.catalogue import OPTIONS

fit = partial(hindsight.fit, OPTIONS)
