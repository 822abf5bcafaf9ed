"""The merges that stand, and undoing one."""

from typing import Any

from fastapi import APIRouter

from bankrisk.api.access.policy import needs
from bankrisk.api.context import Context, Reply
from bankrisk.operations.directory import unmerging
from bankrisk.store.directory import merges
from bankrisk.store.directory.institutions import Institution

router = APIRouter(tags=["institutions"])


@router.get("/merges", response_model=Reply[list[merges.Merge]])
def list_merges(context: Context) -> Any:
    """The latest first."""
    return context.reply(merges.listing(context.connection))


@router.post("/institutions/{name}/unmerge", response_model=Reply[Institution])
@needs("admin")
def unmerge_institution(context: Context, name: str) -> Any:
    """Give a merged institution, by its former id or name, its data, aliases and groups back."""
    undone = unmerging.unmerge(context.connection, name)
    return context.reply(undone.institution, undone.warnings)
