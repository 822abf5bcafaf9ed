"""Results as JSON that Postgres accepts."""

import dataclasses
import math
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np


def to_json_value(value: Any) -> Any:
    """Plain values all the way down: arrays become lists, dates text, NaN and infinity null."""
    if isinstance(value, np.ndarray | np.generic):
        is_time = value.dtype.kind == "M"
        return to_json_value((value.astype("datetime64[D]") if is_time else value).tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): to_json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json_value(item) for item in value]
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return to_json_value(dataclasses.asdict(value))
    return value.isoformat()[:10] if isinstance(value, date) else value
