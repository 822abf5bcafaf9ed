"""Peer groups."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel

from bankrisk.api.context import Context, Reply
from bankrisk.operations.directory import membership
from bankrisk.store.directory import groups
from bankrisk.store.directory.groups import Group

router = APIRouter(prefix="/groups", tags=["institutions"])


class GroupDefinition(BaseModel):
    name: str
    members: list[str]


@router.get("", response_model=Reply[list[Group]])
def list_groups(context: Context) -> Any:
    return context.reply(groups.listing(context.connection))


@router.put("/{group_id}", response_model=Reply[Group])
def save_group(context: Context, group_id: str, group: GroupDefinition) -> Any:
    """Create or replace a group, and queue its fits."""
    return context.reply(
        membership.save_group(context.connection, group_id, group.name, group.members)
    )


@router.delete("/{group_id}", status_code=204)
def remove_group(context: Context, group_id: str) -> None:
    membership.remove_group(context.connection, group_id)
