"""Option quotes as they were imported."""

import datetime
from typing import Any, Literal

import numpy as np
from fastapi import APIRouter
from pydantic import BaseModel, Field

from bankrisk.api.context import Context, Reply
from bankrisk.operations.estimates.selecting import AsOf
from bankrisk.store.directory import institutions
from bankrisk.store.inputs import option_quotes

router = APIRouter(prefix="/options", tags=["options"])


class OptionQuote(BaseModel):
    expiry: datetime.date
    strike: float
    right: Literal["call", "put"]
    bid: float | None
    ask: float | None
    last: float | None
    volume: float | None
    open_interest: float | None
    spot: float | None
    currency: str
    root: str = Field(description="Of the option symbol; empty if the file gave none.")
    standard: bool = Field(description="False for an adjusted or mini contract.")
    source: str
    fetched_at: datetime.datetime | None = Field(description="Null for an end-of-day file.")
    import_id: int
    used: bool = Field(description="Whether it is of the snapshot chosen for the day.")


@router.get("/quotes", response_model=Reply[list[OptionQuote]])
def list_option_quotes(
    context: Context, institution: str, date: datetime.date, as_of: AsOf = None
) -> Any:
    """One trading day's quotes from every snapshot.

    For what cleaning dropped, the density and the fitted prices, see /day-notes with the models
    `entropy` and `option_pd`.
    """
    found = institutions.resolve(context.connection, institution)
    quotes = option_quotes.read_day(context.connection, found, date, as_of)
    quotes["right"] = np.where(quotes["is_call"], "call", "put")
    quotes["fetched_at"] = quotes["snapshot"].mask(quotes["snapshot"] == "")
    return context.reply(quotes.astype(object).where(quotes.notna(), None).to_dict("records"))
