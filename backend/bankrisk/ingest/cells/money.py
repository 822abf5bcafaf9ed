"""The unit of amounts of money: stated by the file or the user, or the only one that can be."""

import numpy as np

from bankrisk.ingest.document import Document
from bankrisk.ingest.problems import AmbiguousFileError
from bankrisk.quant.arrays import Floats

_IN_MILLIONS = {"units": 1e-6, "thousands": 1e-3, "millions": 1.0, "billions": 1e3}
_ADVICE = "Pass --money units, thousands, millions or billions."
# In millions: what large amounts usually are in dollars or euros, and more than any bank has in
# any currency. The largest in dong and rupiah have assets of 3e9 million.
USUAL = {"market caps": (50.0, 1e6), "balance sheets": (200.0, 6e6)}
BEYOND_ANY = {"market caps": 3e9, "balance sheets": 1e10}


def group_of(series: str) -> str:
    """A balance sheet has one unit. A market cap beside it may have another."""
    return "market caps" if series == "market_cap" else "balance sheets"


def scale(
    document: Document, group: str, values: Floats, stated: str | None, usual: str | None = None
) -> float:
    """What takes the values to millions. The `usual` unit stands unless the size rules it out."""
    amounts = np.abs(values[np.isfinite(values) & (values != 0)])
    if not len(amounts):
        return 1.0
    large, given = float(np.percentile(amounts, 90, method="nearest")), document.options.money
    (low, high), examples = USUAL[group], f"{group} such as {large:,.0f}"
    in_stated = large * _IN_MILLIONS[stated or "millions"]
    if stated and given not in (None, stated) and low <= in_stated <= high:
        document.refuse(f"the file states {stated}, which contradicts --money {given}.")
    if stated and not given and in_stated >= BEYOND_ANY[group]:
        document.refuse(f"{examples} can hardly be in {stated}, as the file says. {_ADVICE}")
    # The parts of a long file share one unit.
    shared = document.settled.get(group) if document.is_part else None
    unit = given or stated or (shared if shared in _IN_MILLIONS else None)
    unit = unit or (usual if large < BEYOND_ANY[group] else None)
    if not unit:
        unit = "units" if large >= BEYOND_ANY[group] else "millions" if low <= large <= high else ""
        if not unit:
            document.refuse(
                f"the file does not say the unit of {examples}. {_ADVICE}", AmbiguousFileError
            )
        document.warnings.append(
            f"The file gives no unit for {examples}; by their size they are read as {unit}. If "
            "they are not, import it again with --money."
        )
    earlier = document.settled.setdefault(group, unit)
    document.settled[group] = earlier if unit in earlier else f"{earlier}, {unit}"
    return _IN_MILLIONS[unit]
