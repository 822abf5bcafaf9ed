"""bankrisk chart, bankrisk briefing and bankrisk pack"""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import parse_qsl, urlencode, urlsplit

import typer

from bankrisk.cli.as_of import AsOf
from bankrisk.cli.output import target
from bankrisk.cli.session import Demo
from bankrisk.cli.terminal import print_table, warn
from bankrisk.errors import InvalidRequestError

commands = typer.Typer()


def _day(purpose: str) -> Any:
    return typer.Option(formats=["%Y-%m-%d"], metavar="D", help=purpose)


Day = Annotated[datetime | None, _day("A past day to show.")]
Group = Annotated[str | None, typer.Option(help="The peer group; all banks by default.")]


@commands.command()
def chart(
    what: Annotated[
        str, typer.Argument(help="A measure's id, or a page's address such as /system.")
    ],
    name: Annotated[str | None, typer.Argument(help="Which of the page's charts.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Ending in .png, .svg, .pdf, .csv, .xlsx or .json."),
    ] = None,
    institution: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="With a measure; may be repeated.")
    ] = None,
    horizon: Annotated[float | None, typer.Option(metavar="YEARS", help="With a measure.")] = None,
    group: Group = None,
    date: Day = None,
    start: Annotated[datetime | None, _day("The first day of a history.")] = None,
    end: Annotated[datetime | None, _day("The last day of a history.")] = None,
    log: Annotated[bool, typer.Option("--log", help="Draw a history on a log scale.")] = False,
    title: Annotated[str | None, typer.Option(help="In place of the chart's own.")] = None,
    width: Annotated[int | None, typer.Option(metavar="PIXELS", help="960 by default.")] = None,
    height: Annotated[int | None, typer.Option(metavar="PIXELS")] = None,
    as_of: AsOf = None,
    demo: Demo = False,
) -> None:
    """Write one of the dashboard's charts, or its numbers. Without --output, list the charts."""
    from bankrisk.cli.publishing import own_api
    from bankrisk_dashboard.common.view import View
    from bankrisk_dashboard.publishing.exhibits import exhibit, exhibits
    from bankrisk_dashboard.publishing.formats import MEDIA_TYPES, as_file

    ending = output.suffix.lower().lstrip(".") if output else ""
    if output and ending not in MEDIA_TYPES:
        raise InvalidRequestError(f"End the output's name in one of: {', '.join(MEDIA_TYPES)}.")
    if "/" in what and (institution or horizon):
        raise InvalidRequestError("--institution and --horizon go with a measure, not a page.")
    address = urlsplit(what if "/" in what else f"/compare?{urlencode({'measure': what})}")
    chosen: dict[str, Any] = {"banks": ",".join(institution or [])}
    chosen |= {"horizon": horizon and f"{horizon:g}"}
    chosen |= {"start": start and f"{start:%Y-%m-%d}", "end": end and f"{end:%Y-%m-%d}"}
    chosen |= {"log": log and "1", "title": title, "width": width, "height": height}
    query = _query(date, **(dict(parse_qsl(address.query)) | _given(chosen | {"group": group})))
    with own_api(demo=demo, as_of=as_of) as api:
        view = View(api, address.path, query, strict=True)
        if output is None:
            print_table(("chart", "title"), ((e.name, e.title) for e in exhibits(view).values()))
            return
        content = as_file(exhibit(view, name), ending)
    with target(output) as file:
        file.write(content)


@commands.command()
def briefing(
    institution: Annotated[str | None, typer.Argument(help="The system when absent.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A file instead of standard output.")
    ] = None,
    group: Group = None,
    watchlist: Annotated[str | None, typer.Option(help="Rank only its members.")] = None,
    date: Day = None,
    as_of: AsOf = None,
    demo: Demo = False,
) -> None:
    """Write a briefing on one bank or the system, as a single HTML file."""
    from bankrisk.cli.publishing import own_api
    from bankrisk_dashboard.publishing.briefing import briefing as compose

    with own_api(demo=demo, as_of=as_of) as api:
        page = compose(api, institution, _query(date, group=group, watchlist=watchlist))
    with target(output) as file:
        file.write(page.encode())


@commands.command()
def pack(
    name: Annotated[str | None, typer.Argument(help="Its id or name. Without, list them.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Ending in .html, .pdf or .xlsx.")
    ] = None,
    date: Day = None,
    as_of: AsOf = None,
    demo: Demo = False,
) -> None:
    """Draw a chart pack afresh, or write its numbers. Without --output, list its charts."""
    from bankrisk.cli.publishing import own_api
    from bankrisk_dashboard.common.view import View
    from bankrisk_dashboard.publishing import packs

    ending = output.suffix.lower().lstrip(".") if output else ""
    if output and (name is None or ending not in packs.ENDINGS):
        endings = ", ".join(packs.ENDINGS)
        raise InvalidRequestError(f"Name a pack, and end the output's name in one of: {endings}.")
    with own_api(demo=demo, as_of=as_of) as api:
        if name is None:
            rows = ((p["id"], p["name"], len(p["charts"])) for p in api.get("/packs").data)
            print_table(("pack", "name", "charts"), rows)
            return
        view = View(api, "", _query(date), "paper", strict=True)
        found = packs.pack_of(view, name)
        if output is None:
            print_table(("page", "chart"), ((c["page"], c["chart"]) for c in found["charts"]))
            return
        sheets = packs.sheets(view, found)
        content = packs.as_file(view, found, sheets, ending)
    for sheet in sheets:
        if sheet.exhibit is None:
            warn(f"Not drawn: {sheet.title}. {sheet.problem}")
    with target(output) as file:
        file.write(content)


def _query(day: datetime | None, /, **parameters: str | None) -> str:
    return urlencode(_given(parameters) | _given({"date": day and f"{day:%Y-%m-%d}"}))


def _given(parameters: dict[str, Any]) -> dict[str, str]:
    return {name: value for name, value in parameters.items() if value}
