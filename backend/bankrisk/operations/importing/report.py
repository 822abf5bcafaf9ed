"""What an import did, or would do."""

from datetime import date
from typing import Literal

from pydantic import BaseModel, Field


class TableReport(BaseModel):
    table: str
    rows: int
    added: int
    corrected: int
    unchanged: int
    first_date: date
    last_date: date


class NameReport(BaseModel):
    """How a name in the file was understood."""

    written: str
    institution: str
    new: bool


class RejectedRow(BaseModel):
    place: str
    cause: str


class ImportReport(BaseModel):
    id: int | None = Field(description="Null for a dry run.")
    file_name: str
    layout: str
    layout_title: str = ""
    status: Literal["stored", "unchanged", "dry_run"]
    read_as: dict[str, str] = Field(
        {}, description="Units, date order and decimal mark, and facts taken from titles or names."
    )
    ignored_columns: list[str] = []
    tables: list[TableReport] = []
    institutions: list[NameReport] = []
    rejected: int = 0
    rejected_rows: list[RejectedRow] = Field([], description="The first of them.")
    warnings: list[str] = []
    job_id: int | None = Field(None, description="The fitting job that the import queued.")
