"""bankrisk serve"""

from typing import Annotated

import typer

from bankrisk.cli.session import Demo, database

commands = typer.Typer()

# The demo opens once these are fitted; the server's worker does the rest while the user looks.
_FIRST_PAGES = ("distance", "systemic_cds")


@commands.command()
def serve(
    demo: Demo = False,
    host: Annotated[str, typer.Option(metavar="H", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 picks one.")] = 8000,
) -> None:
    """Serve the dashboard and the REST API, and run fitting jobs."""
    from bankrisk.cli import server

    # The port comes first, so that one already taken is reported before any long start.
    with (
        server.listen(host, port) as listener,
        database(demo=demo, audited=False, demo_models=_FIRST_PAGES) as engine,
    ):
        server.run(engine, listener)
