"""The option-PoD index as known on each day."""

from functools import partial

from bankrisk.fitting.systemic import as_known
from bankrisk.fitting.systemic.catalogue import OPTIONS

fit = partial(as_known.fit, OPTIONS)
