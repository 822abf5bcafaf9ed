"""The option-PoD index in hindsight."""

from functools import partial

from bankrisk.fitting.catalogue.systemic import OPTIONS
from bankrisk.fitting.systemic import hindsight

fit = partial(hindsight.fit, OPTIONS)
