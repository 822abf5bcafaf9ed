"""The CDS index as known on each day."""

from functools import partial

from bankrisk.fitting.systemic import as_known
from bankrisk.fitting.systemic.catalogue import CDS

fit = partial(as_known.fit, CDS)
