"""A median for many short runs with gaps, on which `numpy.nanmedian` is slow and warns."""

import numpy as np

from bankrisk.quant.arrays import Floats


def median_of_known(values: Floats) -> Floats:
    """Along the last axis, passing over NaN; NaN where there is nothing else."""
    ordered = np.sort(values, axis=-1)
    known = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, at, axis=-1) for at in ((known - 1) // 2, known // 2))
    return np.asarray((low[..., 0] + high[..., 0]) / 2)
