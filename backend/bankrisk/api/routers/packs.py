"""Chart packs. The dashboard draws them, at /packs/ID.html, .pdf and .xlsx."""

from typing import Annotated, Any

from fastapi import APIRouter, Path
from pydantic import BaseModel, ConfigDict, Field

from bankrisk.api.access.policy import needs
from bankrisk.api.context import Context, Reply
from bankrisk.store import packs

router = APIRouter(prefix="/packs", tags=["packs"])

_PackId = Annotated[str, Path(pattern="^[a-z0-9][a-z0-9_-]{0,39}$")]
_TEXT = r"^[^\x00-\x1f]*$"


class PackChart(BaseModel):
    model_config = ConfigDict(extra="forbid")

    page: str = Field(
        max_length=4000,
        pattern=r"^/([^/\\\x00-\x1f][^\\\x00-\x1f]*)?$",
        description="A page's address with its query, such as /compare?banks=C,JPM&period=1y.",
    )
    chart: str = Field(min_length=1, max_length=100, pattern=_TEXT, description="Which of its own.")
    title: str | None = Field(None, max_length=200, pattern=_TEXT, description="Null for its own.")


class PackDefinition(BaseModel):
    model_config = ConfigDict(str_strip_whitespace=True)

    name: str
    charts: list[PackChart] = []


class Pack(PackDefinition):
    id: str


@router.get("", response_model=Reply[list[Pack]])
def list_packs(context: Context) -> Any:
    return context.reply(packs.listing(context.connection))


@router.post("", response_model=Reply[Pack])
def add_to_pack(context: Context, body: PackDefinition) -> Any:
    """Add charts to the end of the pack with this name, which is made if there is none."""
    return context.reply(packs.add_to(context.connection, **body.model_dump()))


@router.get("/{name}", response_model=Reply[Pack])
def get_pack(context: Context, name: str) -> Any:
    """By id or name."""
    return context.reply(packs.get(context.connection, name))


@router.put("/{name}", response_model=Reply[Pack])
def save_pack(context: Context, name: _PackId, body: PackDefinition) -> Any:
    """Create or replace the pack with this id. All users share it."""
    return context.reply(packs.save(context.connection, packs.Pack(name, **body.model_dump())))


@router.delete("/{name}", status_code=204)
@needs("analyst")
def remove_pack(context: Context, name: str) -> None:
    packs.remove(context.connection, name)
