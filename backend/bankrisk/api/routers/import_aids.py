"""What surrounds importing: coverage, templates, saved mappings and the inbox."""

from datetime import UTC, datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from bankrisk.api.context import Context, Reply
from bankrisk.config import Config
from bankrisk.ingest.saved_mappings import SavedMapping
from bankrisk.operations.directory.freshness import LATE_AFTER_DAYS, freshness
from bankrisk.operations.importing import mappings, templates
from bankrisk.operations.importing.files import printable
from bankrisk.operations.importing.inbox import Inbox, Refusal
from bankrisk.store.directory import institutions
from bankrisk.store.inputs import coverage
from bankrisk.store.results.remembered import remembered

router = APIRouter(tags=["imports"])


class CoverageQuery(BaseModel):
    institution: str | None = Field(None, description="Only this one.")
    limit: int | None = Field(None, ge=1, le=1000)
    offset: int = Field(0, ge=0)


class InboxState(BaseModel):
    folder: str | None = Field(description="On the server. Null in the demo, which has none.")
    waiting: list[str] = []
    refused: list[Refusal] = []


@router.get("/coverage", response_model=Reply[list[coverage.Feed]])
def list_coverage(context: Context, query: Annotated[CoverageQuery, Query()]) -> Any:
    """The dates and rows in force, by institution, kind of data and source.

    A page holds `limit` institutions: after the whole market, those whose daily data is late.
    `meta` has their `total`, how many are `late`, and how far each kind of `daily` data reaches.
    """
    connection = context.connection
    named = query.institution and [institutions.resolve(connection, query.institution)]
    if query.limit is None:
        return context.reply(coverage.feeds(connection, named or None))
    found = freshness(connection, (context.as_of or datetime.now(UTC)).date())
    owners = named or found.owners
    page = owners[query.offset :][: query.limit]
    feeds = remembered(connection, ("feeds", page), lambda: coverage.feeds(connection, page))
    return context.reply(
        sorted(feeds, key=lambda feed: page.index(feed.institution or "")),
        total=len(owners),
        late=found.late,
        late_after_days=LATE_AFTER_DAYS,
        daily=found.daily,
    )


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
