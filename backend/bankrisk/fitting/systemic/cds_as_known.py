"""The CDS index as known on each day."""

from functools import partial

from bankrisk.fitting.catalogue.systemic import CDS
from bankrisk.fitting.systemic import as_known

fit = partial(as_known.fit, CDS)
