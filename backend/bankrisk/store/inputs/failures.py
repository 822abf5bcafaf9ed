"""Reading the FDIC's lists of failures and rescues."""

from typing import Any

import sqlalchemy as sa

from bankrisk.store.tables.registers import failures


def ever_listed(connection: sa.Connection) -> list[sa.Row[Any]]:
    """With those that are `superseded_by` something. The later of two dates comes first."""
    order = (failures.c.date.desc(), failures.c.certificate, failures.c.source.desc())
    return list(connection.execute(sa.select(failures).order_by(*order)))
