"""Institutions and their aliases."""

from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from bankrisk.api.access.policy import needs
from bankrisk.api.context import Context, Reply
from bankrisk.operations.directory import membership
from bankrisk.store.directory import institutions, search
from bankrisk.store.directory.institutions import Institution

router = APIRouter(prefix="/institutions", tags=["institutions"])


class InstitutionQuery(BaseModel):
    search: str = Field(
        "", max_length=100, pattern=r"^[^\x00]*$", description="Words of a name, ticker or alias."
    )
    limit: int | None = Field(None, ge=0, le=100_000)
    offset: int = Field(0, ge=0, le=10**9)
    arrivals: bool = Field(False, description="Add `meta.arrivals`: all ids, the oldest first.")


class Merge(BaseModel):
    into: str = Field(description="The institution that remains.")


@router.get("", response_model=Reply[list[Institution]])
def list_institutions(context: Context, query: Annotated[InstitutionQuery, Query()]) -> Any:
    """All, by id. A search or a page has the closest match first, and then goes by name.

    With `limit=0`, `meta.revision` changes whenever the list does.
    """
    connection = context.connection
    if query.limit == 0:
        return context.reply([], revision=search.revision(connection))
    meta = {"arrivals": search.arrivals(connection)} if query.arrivals else {}
    if not (query.search or query.limit or query.offset):
        return context.reply(institutions.listing(connection), **meta)
    ids, total = search.matching(connection, query.search, query.limit, query.offset)
    found = {each.id: each for each in institutions.listing(connection, ids)}
    return context.reply([found[each] for each in ids if each in found], total=total, **meta)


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
