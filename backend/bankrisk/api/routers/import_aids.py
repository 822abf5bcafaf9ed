"""What surrounds importing: coverage, templates, saved mappings and the inbox."""

from typing import Any

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from bankrisk.api.context import Context, Reply
from bankrisk.config import Config
from bankrisk.ingest.saved_mappings import SavedMapping
from bankrisk.operations.importing import mappings, templates
from bankrisk.operations.importing.files import printable
from bankrisk.operations.importing.inbox import Inbox, Refusal
from bankrisk.store.inputs import coverage

router = APIRouter(tags=["imports"])


class InboxState(BaseModel):
    folder: str | None = Field(description="On the server. Null in the demo, which has none.")
    waiting: list[str] = []
    refused: list[Refusal] = []


@router.get("/coverage", response_model=Reply[list[coverage.Feed]])
def list_coverage(context: Context) -> Any:
    """The dates and rows in force, by institution, kind of data and source."""
    return context.reply(coverage.feeds(context.connection))


@router.get("/templates", response_model=Reply[list[templates.Template]])
def list_templates(context: Context) -> Any:
    return context.reply(templates.TEMPLATES)


@router.get(
    "/templates/{template_id}",
    response_class=Response,
    responses={200: {"content": {"text/csv": {}}}},
)
def download_template(template_id: str) -> Response:
    """A plain layout's header and one made-up row."""
    template = templates.get(template_id)
    headers = {"content-disposition": f'attachment; filename="{template.id}.csv"'}
    return Response(template.as_csv(), media_type="text/csv", headers=headers)


@router.get("/mappings", response_model=Reply[list[SavedMapping]])
def list_mappings(context: Context) -> Any:
    """A mapping is saved by an import with `save_mapping`."""
    return context.reply(mappings.listing(context.connection))


@router.delete("/mappings/{name}", status_code=204)
def remove_mapping(context: Context, name: str) -> None:
    mappings.remove(context.connection, name)


@router.get("/inbox", response_model=Reply[InboxState])
def get_inbox(context: Context) -> Any:
    """The folder that the server watches, and the files that it has refused."""
    if context.simulated:
        return context.reply(InboxState(folder=None))
    inbox = Inbox(Config().inbox_folder)
    waiting = [printable(path.name) for path in inbox.waiting()]
    state = InboxState(folder=str(inbox.folder), waiting=waiting, refused=inbox.refusals())
    return context.reply(state)
