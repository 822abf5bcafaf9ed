"""Dropping files: each is previewed with the options as they stand, and stored only on request."""

import base64
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props
from dash.exceptions import PreventUpdate

from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, forms
from bankrisk_dashboard.importing import guesses, holdings, reports

_FORM = "upload"
# The browser holds a file as text and sends it again for each preview.
_LARGEST_MB = 100
_SECONDS_ALLOWED = 900
_KINDS = {
    "cds": "CDS",
    "rates": "Interest rates",
    "equity": "Shares and accounts",
    "options": "Options",
    "bonds": "Bonds",
    "ratings": "Credit ratings",
}
_CHOICES = {
    "kind": ("Kind", _KINDS),
    "unit": ("Unit", {"bp": "Basis points", "percent": "Percent", "decimal": "Decimal"}),
    "money": ("Money in", {u: u.title() for u in ("units", "thousands", "millions", "billions")}),
    "as": ("New names are", {"bank": "Banks", "nonbank": "Non-banks"}),
    "date_order": ("Date order", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
    "decimal": ("Decimal mark", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}),
}
_TEXTS = {
    "institution": ("Institution", "JPM"),
    "date": ("Quote date", "YYYY-MM-DD"),
    "fill": ("Missing columns", "tenor=5Y, tier=sub"),
    "source": ("Source", "The layout's own"),
    "encoding": ("Encoding", "Detected"),
}
_SWITCHES = {
    "skip_bad_rows": "Skip bad rows",
    "again": "Apply a file imported before",
    "confirm": "I confirm that it is read rightly",
}
_FIELDS = (
    {"form": _FORM, "field": ALL},
    {"upload-switch": ALL},
    {"upload-column": ALL},
)


def card(view: View) -> Any:
    prompt = [
        html.Strong("Drop files here, or choose them"),
        cards.footnote(
            "CSV, Excel, JSON or Parquet, also zipped, as the vendor wrote them. Files over "
            f"{_LARGEST_MB} MB go through the inbox or the command line."
        ),
    ]
    demo = "The demo previews a file but does not store it. Start without --demo to import."
    return cards.card(
        "Import",
        view.simulated and cards.notice(demo),
        dcc.Upload(html.Div(prompt), id="upload-files", multiple=True, className="drop-zone"),
        dcc.Loading(html.Div(id="upload-reports", **{"aria-live": "polite"}), type="dot"),  # type: ignore[arg-type]
        html.Div(forms.button("Import", {"upload": "store"}, disabled=True)),
        _options(),
        explanation="You see how each file is read before anything is stored.",
    )


def _options() -> Any:
    def flag(name: str) -> str:
        return f"--{name.replace('_', '-')}"

    choices = [
        forms.choice(
            _FORM, name, label, options, None, description=flag(name), placeholder="Detected"
        )
        for name, (label, options) in _CHOICES.items()
    ]
    for choice in choices:
        choice.allowDeselect = True
    texts = [
        dmc.TextInput(
            id=forms.field_id(_FORM, name),
            label=label,
            description=flag(name),
            placeholder=example,
            debounce=600,
            w=180,
        )
        for name, (label, example) in _TEXTS.items()
    ]
    switches = [
        dmc.Checkbox(id={"upload-switch": name}, label=label, description=flag(name), checked=False)
        for name, label in _SWITCHES.items()
    ]
    name = dmc.TextInput(
        id="upload-mapping-name",
        label="Save for next time as",
        description="Applies to files with the same header",
        w=260,
    )
    parts = [
        html.Summary("Options and column mapping"),
        html.Div(id="upload-columns"),
        html.Div([*choices, *texts], className="controls"),
        html.Div([name, *switches], className="controls"),
    ]
    return html.Details(parts, id="upload-options", className="options")


def _files(names: list[str], contents: list[str]) -> list[tuple[str, bytes]]:
    pairs = zip(names, contents, strict=True)
    return [(name, base64.b64decode(content.partition(",")[2])) for name, content in pairs]


@callback(
    Output("upload-columns", "children"),
    Input("upload-files", "contents"),
    State("upload-files", "filename"),
    prevent_initial_call=True,
)
def _offer_columns(contents: list[str] | None, names: list[str]) -> Any:
    if not contents or not (guess := _guess(_files(names[:1], contents[:1])[0])):
        return None
    return guesses.columns_table(names[0], guess, forms.api().get("/templates").data)


def _guess(file: tuple[str, bytes]) -> Json | None:
    try:
        guess: Json = forms.api().send("POST", "/imports/guesses", files={"file": file}).data
    except ApiError:
        return None
    return guess


@callback(Input({"upload-reading": ALL}, "n_clicks"), prevent_initial_call=True)
def _take_reading(clicks: list[int | None]) -> None:
    """The form is filled in, so that the user can change any part before importing."""
    if not any(clicks):
        raise PreventUpdate
    options = guesses.options_of(ctx.triggered_id)
    for header, column in options.pop("map").items():
        set_props({"upload-column": header}, {"value": column})
    options["fill"] = ", ".join(options.get("fill", []))
    for name, value in options.items():
        set_props(forms.field_id(_FORM, name), {"value": value})


def _chosen(fields: list[Json], switches: list[Json], columns: list[Json]) -> Json:
    options = {each["id"]["field"]: each["value"] for each in fields if each.get("value")}
    options |= {each["id"]["upload-switch"]: True for each in switches if each.get("value")}
    options["fill"] = [text for text in options.get("fill", "").split(",") if text.strip()]
    options["map"] = [f"{c['value']}={c['id']['upload-column']}" for c in columns if c.get("value")]
    return options


def _send(file: tuple[str, bytes], options: Json) -> tuple[Json | None, str | None]:
    """The report, or the reason for a refusal."""
    if len(file[1]) > _LARGEST_MB * 2**20:
        return None, f"it is over {_LARGEST_MB} MB. Use the inbox or `bankrisk import`."
    request = {"files": {"file": file}, "data": options, "timeout": _SECONDS_ALLOWED}
    try:
        return forms.api().send("POST", "/imports", **request).data, None
    except ApiError as error:
        refusal = str(error).replace("body.", "")
    for name in ("skip_bad_rows", "confirm"):
        is_asked = f"pass --{name.replace('_', '-')}" in refusal and not options.get(name)
        if options.get("dry_run") and is_asked:
            return _send(file, options | {name: True})[0], refusal
    return None, refusal


def _outcome(file: tuple[str, bytes], report: Json | None, refusal: str | None, n: int) -> Any:
    """The lines after a refusal's first are the guess, which the page lays out itself."""
    cause, _, advice = (refusal or "").partition("\n")
    guess = _guess(file) if advice else None
    readings = guesses.readings(guess, can_apply=n == 0) if guess else []
    cause = cause.replace("pass --confirm", "tick the confirmation below")
    return reports.outcome(file[0], report, cause or None, readings)


@callback(
    Output("upload-reports", "children"),
    Output({"upload": "store"}, "disabled"),
    Input(_FIELDS[0], "value"),
    Input(_FIELDS[1], "checked"),
    Input(_FIELDS[2], "value"),
    Input("upload-files", "contents"),
    Input({"upload": "store"}, "n_clicks"),
    State("upload-files", "filename"),
    State("upload-mapping-name", "value"),
    prevent_initial_call=True,
)
def _preview_or_store(*values: Any) -> tuple[list[Any], bool]:
    contents, _, names, mapping_name = values[-4:]
    if not contents:
        raise PreventUpdate
    storing = ctx.triggered_id == {"upload": "store"}
    options = _chosen(*ctx.inputs_list[:3]) | {"dry_run": not storing}
    if storing and mapping_name:
        options["save_mapping"] = mapping_name
    results = [(file, *_send(file, options)) for file in _files(names, contents)]
    refusals = [refusal for *_, refusal in results if refusal]
    if any("--" in refusal or "\n" in refusal for refusal in refusals):
        set_props("upload-options", {"open": True})
    view = View(forms.api(), "/data", "")
    if storing:
        set_props("holdings", {"children": holdings.sections(view)})
        if not refusals:
            # What was said of these files must not carry over to the next.
            set_props("upload-files", {"contents": None})
            set_props({"upload-switch": "confirm"}, {"checked": False})
            for name in (*_CHOICES, *_TEXTS):
                set_props(forms.field_id(_FORM, name), {"value": "" if name in _TEXTS else None})
    is_done = len(refusals) == len(results) or storing
    return [_outcome(*result, n) for n, result in enumerate(results)], is_done or view.simulated
