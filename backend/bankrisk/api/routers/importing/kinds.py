"""Institutions that were taken for banks, or for non-banks, on no evidence."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field

from bankrisk.api.context import Context, Reply
from bankrisk.operations.directory import kinds

router = APIRouter(prefix="/unconfirmed-kinds", tags=["institutions"])


class KindConfirmation(BaseModel):
    model_config = ConfigDict(extra="forbid")

    banks: list[str] = []
    nonbanks: list[str] = []
    rest: bool = Field(False, description="Confirm all the others as they stand.")


@router.get("", response_model=Reply[list[kinds.Unconfirmed]])
def list_unconfirmed_kinds(context: Context) -> Any:
    return context.reply(kinds.unconfirmed(context.connection))


@router.post("", response_model=Reply[list[kinds.Unconfirmed]])
def confirm_kinds(context: Context, given: KindConfirmation) -> Any:
    """Say what some are, in one step. Replies with those that are still unconfirmed."""
    left = kinds.confirm(context.connection, given.banks, given.nonbanks, rest=given.rest)
    return context.reply(left)
