"""What a user can say about a file that the file does not say itself."""

import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field


def _text_encoding(name: str) -> str:
    try:
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not an encoding, such as cp1251") from None
    return name


def _assignment(text: str) -> str:
    column, _, value = (side.strip() for side in text.partition("="))
    if not column or not value or not text.isprintable():
        raise ValueError(f"{text!r} is not of the form COLUMN=TEXT")
    return f"{column}={value}"


Assignments = list[Annotated[str, AfterValidator(_assignment)]]


class ImportOptions(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True)

    kind: str | None = Field(None, description="Read the file only as this kind or layout.")
    institution: str | None = Field(None, description="Whose data a one-institution file holds.")
    date: datetime.date | None = Field(None, description="The day of a file that gives none.")
    source: str | None = Field(
        None,
        pattern=r"^[A-Za-z0-9][A-Za-z0-9 ._-]{0,39}$",
        description="Store under this source, for instance to correct a vendor's quotes.",
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="How to read a date such as 01/02/2024."
    )
    decimal: Literal["point", "comma"] | None = Field(
        None, description="How to read a number such as 1,234."
    )
    unit: Literal["bp", "percent", "decimal"] | None = Field(
        None, description="The unit of spreads or rates in a file that does not state it."
    )
    money: Literal["units", "thousands", "millions", "billions"] | None = Field(
        None, description="The unit of amounts of money in a file that does not state it."
    )
    treat_as: Literal["bank", "nonbank"] | None = Field(
        None, alias="as", description="What its firms are, where no directory or sector says."
    )
    encoding: Annotated[str, AfterValidator(_text_encoding)] | None = Field(
        None, description="The code page of text that is neither Unicode nor Western European."
    )
    map: Assignments = Field(
        [], description="A plain layout's column and the file's header for it: spread_bp=Mid."
    )
    fill: Assignments = Field(
        [], description="A column that the file lacks and its value in every row: tenor=5Y."
    )
    skip_bad_rows: bool = Field(
        False, description="Store the good rows of a file that has bad ones, and list the bad."
    )

    @property
    def mapped(self) -> dict[str, str]:
        """The file's header, by the column that it stands for."""
        return dict(text.split("=", 1) for text in self.map)

    @property
    def filled(self) -> dict[str, str]:
        dated = {"date": self.date.isoformat()} if self.date else {}
        return dict(text.split("=", 1) for text in self.fill) | dated
