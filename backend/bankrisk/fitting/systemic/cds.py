"""The CDS index in hindsight."""

from functools import partial

from bankrisk.fitting.catalogue.systemic import CDS
from bankrisk.fitting.systemic import hindsight

fit = partial(hindsight.fit, CDS)
