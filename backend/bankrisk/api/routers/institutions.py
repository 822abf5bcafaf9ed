"""Institutions and their aliases."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, Field

from bankrisk.api.access.policy import needs
from bankrisk.api.context import Context, Reply
from bankrisk.operations.directory import membership
from bankrisk.store.directory import institutions
from bankrisk.store.directory.institutions import Institution

router = APIRouter(prefix="/institutions", tags=["institutions"])


class Merge(BaseModel):
    into: str = Field(description="The institution that remains.")


@router.get("", response_model=Reply[list[Institution]])
def list_institutions(context: Context) -> Any:
    return context.reply(institutions.listing(context.connection))


@router.get("/{name}", response_model=Reply[Institution])
def get_institution(context: Context, name: str) -> Any:
    """By id, name or alias, in any letter case."""
    return context.reply(institutions.get(context.connection, name))


@router.patch("/{name}", response_model=Reply[Institution])
def edit_institution(context: Context, name: str, edit: membership.InstitutionEdit) -> Any:
    """Set the fields that are given, and add aliases."""
    return context.reply(membership.edit_institution(context.connection, name, edit))


@router.post("/{name}/merge", response_model=Reply[Institution])
@needs("admin")
def merge_institution(context: Context, name: str, merge: Merge) -> Any:
    """Move its data and aliases to another institution, whose data stand where they overlap."""
    return context.reply(membership.merge_institutions(context.connection, name, merge.into))
