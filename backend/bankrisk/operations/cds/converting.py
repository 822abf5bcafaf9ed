"""Converting one CDS quote between quoted spread and upfront, on the stored rates."""

import datetime
from typing import Self

import numpy as np
import sqlalchemy as sa
from pydantic import BaseModel, ConfigDict, Field, model_validator

from bankrisk.errors import InvalidRequestError
from bankrisk.fitting.cds.catalogue import HAZARD
from bankrisk.fitting.engine import settings
from bankrisk.fitting.inputs.discounting import discounting


class ConversionQuery(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    date: datetime.date = Field(ge=datetime.date(1950, 1, 1), le=datetime.date(2150, 1, 1))
    tenor: float = Field(5, gt=0, le=100, multiple_of=0.25, description="In years.")
    coupon: float = Field(0.01, ge=0, le=1)
    spread: float | None = Field(None, gt=0, le=50, description="The quoted spread.")
    upfront: float | None = Field(None, gt=-1, lt=1, description="Clean, per unit of notional.")
    recovery: float = Field(0.4, ge=0, lt=1)
    currency: str = Field("USD", pattern="^[A-Za-z]{3}$")

    @model_validator(mode="after")
    def _one_quote(self) -> Self:
        if (self.spread is None) == (self.upfront is None):
            raise ValueError("give either spread or upfront")
        return self


class Conversion(BaseModel):
    """Decimals per unit of notional. The buyer pays `cash`: `upfront` less `accrued`."""

    maturity: datetime.date
    settlement: datetime.date
    spread: float
    upfront: float
    accrued: float
    cash: float
    flags: list[str]


def convert(connection: sa.Connection, query: ConversionQuery) -> Conversion:
    from bankrisk.quant import cds

    dates = np.array([query.date], "datetime64[D]")
    assumed_rate = settings.read(connection, HAZARD).model_dump()["assumed_rate"]
    discount = discounting(connection, query.currency.upper(), dates, assumed_rate)
    months, calendar = np.array([round(query.tenor * 12)]), cds.calendar_of(query.currency.upper())
    contract = cds.Contracts.standard(dates, months, calendar)
    coupon, recovery = np.array([[query.coupon]]), np.array([query.recovery])
    spread, upfront = (np.array([[quote]], dtype=float) for quote in (query.spread, query.upfront))
    if query.upfront is None:
        upfront = cds.quoted_spread_to_upfront(contract, spread, coupon, recovery, discount.curves)
    else:
        quotes = cds.Quotes(coupon, upfront, recovery)
        spread = cds.upfront_to_quoted_spread(contract, quotes, discount.curves)
    if np.isnan(spread + upfront):
        raise InvalidRequestError("No hazard rate gives that quote with this coupon and recovery.")
    accrued = query.coupon * contract.accrued_years.item()
    return Conversion(
        maturity=contract.maturities.item(),
        settlement=contract.settlement_dates.item(),
        spread=spread.item(),
        upfront=upfront.item(),
        accrued=accrued,
        cash=upfront.item() - accrued,
        flags=[name for name, mask in discount.flags.items() if mask.any()],
    )
