"""The CDS index in hindsight."""

from functools import partial

from bankrisk.fitting.systemic import hindsight
from bankrisk.fitting.systemic.catalogue import CDS

fit = partial(hindsight.fit, CDS)
