"""CDS quotes as they were imported, and conversion between spread and upfront."""

import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from bankrisk.api.context import Context, Reply
from bankrisk.operations.cds.converting import Conversion, ConversionQuery, convert
from bankrisk.operations.estimates.selecting import AsOf
from bankrisk.store.directory import institutions
from bankrisk.store.inputs import cds_quotes

router = APIRouter(prefix="/cds", tags=["cds"])


class Quote(BaseModel):
    tenor_months: int
    tier: str
    source: str
    currency: str
    doc_clause: str
    spread: float | None
    coupon: float | None
    upfront: float | None
    recovery: float | None
    import_id: int
    used: bool = Field(description="Whether it is of the source and currency chosen for the day.")


@router.get("/quotes", response_model=Reply[list[Quote]])
def list_quotes(context: Context, institution: str, date: datetime.date, as_of: AsOf = None) -> Any:
    """One day's quotes from every source, each with the import that brought it."""
    found = institutions.resolve(context.connection, institution)
    quotes = cds_quotes.read(context.connection, found, date, date, as_of)
    return context.reply(quotes.astype(object).where(quotes.notna(), None).to_dict("records"))


@router.get("/conversion", response_model=Reply[Conversion])
def convert_quote(context: Context, query: Annotated[ConversionQuery, Query()]) -> Any:
    """A quoted spread to its upfront, or back, through one flat hazard as the market does it."""
    return context.reply(convert(context.connection, query))
