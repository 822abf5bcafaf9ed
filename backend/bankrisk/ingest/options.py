"""What a user can say about a file that the file does not say itself."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class ImportOptions(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: str | None = Field(None, description="Read the file only as this kind or layout.")
    institution: str | None = Field(None, description="Whose data a one-institution file holds.")
    source: str | None = Field(
        None,
        pattern=r"^[A-Za-z0-9][A-Za-z0-9 ._-]{0,39}$",
        description="Store under this source, for instance to correct a vendor's quotes.",
    )
    date_order: Literal["dmy", "mdy"] | None = Field(
        None, description="How to read a date such as 01/02/2024."
    )
    decimal: Literal["point", "comma"] | None = Field(
        None, description="How to read a number such as 1,234."
    )
    unit: Literal["bp", "percent", "decimal"] | None = Field(
        None, description="The unit of spreads in a file that does not state it."
    )
    skip_bad_rows: bool = Field(
        False, description="Store the good rows of a file that has bad ones, and list the bad."
    )
