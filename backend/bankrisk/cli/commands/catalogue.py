"""bankrisk measures, and bankrisk settings"""

import json
from typing import Annotated, Any

import typer

from bankrisk.cli.as_of import AsOf, reading, refuse_with_a_change
from bankrisk.cli.terminal import output, print_table
from bankrisk.errors import InvalidRequestError

commands = typer.Typer()


@commands.command()
def measures() -> None:
    """List the measures that can be exported, and the models that estimate them."""
    from bankrisk.fitting.engine import registry
    from bankrisk.fitting.engine.specs import RATE
    from bankrisk.fitting.engine.stored_inputs import INPUTS
    from bankrisk.series import RATES

    rows = [
        (measure.id, model.id, measure.name, measure.unit.name)
        for model in (*registry.models().values(), INPUTS)
        for measure in model.measures
    ]
    curves = (RATES, INPUTS.id, "Riskless rates; of one currency as rates_usd", RATE.name)
    print_table(("measure", "model", "name", "unit"), [*rows, curves])


@commands.command("settings")
def show_or_change_settings(
    model: Annotated[str | None, typer.Argument(help="All when absent.")] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME=VALUE]...", help="NAME= restores the default."),
    ] = None,
    as_of: AsOf = None,
) -> None:
    """Show models' settings, or change one model's and queue its refit."""
    from bankrisk.fitting.engine import registry, settings
    from bankrisk.jobs.queue import queue_fit

    models = [registry.model(model)] if model else list(registry.models().values())
    values = dict(map(_assignment, assignments or ()))
    if values:
        refuse_with_a_change(as_of)
    with reading(as_of) as connection:
        changed = bool(values) and settings.change(connection, models[0], values)
        if changed:
            queue_fit(connection)
        rows = [
            (each.id, name, json.dumps(value), each.settings.model_fields[name].description)
            for each in models
            for name, value in settings.read(connection, each).model_dump(mode="json").items()
        ]
    print_table(("model", "setting", "value", "meaning"), rows)
    if changed:
        output.print("The refit is queued: a running server does it, or run `bankrisk fit`.")


def _assignment(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InvalidRequestError(f"{text!r} is not of the form NAME=VALUE.")
    try:
        return name, json.loads(value or "null")
    except ValueError:
        return name, value
