"""Each model's settings, in a form made from the schema that the API gives."""

from typing import Any
from urllib.parse import quote

import dash_mantine_components as dmc
from dash import ALL, Input, callback, ctx, dcc, html

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, forms

_FORM = "settings"
_YES_NO = {"true": "Yes", "false": "No"}


def _render(view: View) -> Content:
    names = {key: model["name"] for key, model in view.models.items() if model["settings"]}
    model = view.models[view.choice("model", ["hazard", *names])]
    may_edit, schemas = view.may("admin"), _schemas(model)
    fields = [
        _field(name, schema, model["settings"][name], disabled=not may_edit)
        for name, schema in schemas.items()
    ]
    save = html.Div(forms.button("Save and refit", {"settings": model["id"]}), className="controls")
    explanation = [
        "Rates and shares are decimals here: 0.4 is 40%. A blank field returns to its default. ",
        dcc.Link("Method", href=view.link("methods", model["method"])),
    ]
    return [
        cards.heading(
            "Model settings",
            "A change refits the model's whole history. Earlier estimates are kept as vintages.",
            [controls.select("model", "Model", names, model["id"], 300)],
        ),
        cards.card(
            model["name"],
            html.Div(fields, className="fields"),
            save if may_edit else cards.footnote("Only an administrator can change these."),
            forms.problem_line(_FORM),
            explanation=explanation,
        ),
    ]


def _schemas(model: Json) -> dict[str, Json]:
    """Of the settings that fit a field. The one mapping, of reference banks, has its own form."""
    found = {
        name: schema.get("anyOf", [{}])[0] | schema
        for name, schema in model["settings_schema"]["properties"].items()
    }
    return {name: schema for name, schema in found.items() if schema.get("type") != "object"}


def _field(name: str, schema: Json, value: Any, *, disabled: bool) -> Any:
    label, default = name.replace("_", " ").capitalize(), _shown(schema.get("default"))
    options = {each: each.replace("_", " ").capitalize() for each in schema.get("enum", [])}
    options = _YES_NO if schema.get("type") == "boolean" else options
    note = f"Default: {options.get(default, default) or 'not set'}."
    shared = {
        "description": f"{schema.get('description', '')} {note}",
        "disabled": disabled,
        "inputWrapperOrder": ["label", "input", "description"],
    }
    if options:
        return forms.choice(_FORM, name, label, options, _shown(value), w="100%", **shared)
    hint = "YYYY-MM-DD" if schema.get("format") == "date" else ""
    field = forms.field_id(_FORM, name)
    return dmc.TextInput(id=field, label=label, value=_shown(value), placeholder=hint, **shared)


def _shown(value: Any) -> str:
    """As text, which the API parses and checks."""
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value).removesuffix(".0")


@callback(Input({"settings": ALL}, "n_clicks"), forms.all_fields(_FORM), prevent_initial_call=True)
def _save(*_: Any) -> None:
    with forms.writing(_FORM) as api:
        model = View(api, "", "").models[ctx.triggered_id["settings"]]
        schemas, changed = _schemas(model), {}
        # Only what differs, so that the rest follow their defaults from release to release.
        for name, text in forms.values().items():
            if (text or "") != _shown(model["settings"][name]):
                is_list = text and schemas[name].get("type") == "array"
                changed[name] = [part.strip() for part in text.split(",")] if is_list else text
        api.send("PATCH", f"/models/{quote(model['id'])}/settings", json=changed)


PAGE = Page("settings", "Models", _render, menu_order=86, section="Settings")
