"""Fitting jobs with their progress and errors, and the button that refits."""

from typing import Any

from dash import ALL, Input, Output, callback, ctx, dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, forms, tables
from bankrisk_dashboard.components.controls import bank_picker

_FORM, _EVERY = "refit", "*"
_JOBS_SHOWN, _POLL_MILLISECONDS = 20, 1500
_SCOPES = {"owed": "Only what is outstanding", "full": "Recalibrate the whole history"}


def _render(view: View) -> Content:
    table, is_busy = _jobs(view)
    return [
        cards.heading("Jobs", "Fits run by themselves after each import or change of settings."),
        view.may("analyst") and _form(view),
        cards.card("Latest jobs", html.Div(table, id="jobs")),
        dcc.Interval("jobs-poll", interval=_POLL_MILLISECONDS, disabled=not is_busy),
    ]


def _form(view: View) -> Any:
    models = {_EVERY: "Every model"} | {key: model["name"] for key, model in view.models.items()}
    bank, every_bank = forms.field_id(_FORM, "institution"), {_EVERY: "Every institution"}
    fields = [
        forms.choice(_FORM, "model", "Model", models, _EVERY, w=280),
        bank_picker(view, bank, _EVERY, every_bank, label="Institution", w=260),
        forms.choice(_FORM, "scope", "Scope", _SCOPES, "owed", w=250),
        forms.button("Refit", {"refit": "now"}),
    ]
    return cards.card(
        "Refit",
        html.Div(fields, className="controls"),
        forms.problem_line(_FORM),
        explanation="Recalibrating can change past estimates. Earlier ones are kept as vintages.",
    )


def _jobs(view: View) -> tuple[Any, bool]:
    jobs = view.api.get("/jobs", limit=10 * _JOBS_SHOWN).data
    if not jobs:
        return cards.no_data(), False
    rows = [
        (formatting.moment(job["queued_at"]), _request(view, job["request"]), _state(view, job))
        for place, job in enumerate(jobs)
        # Each import queues a job, and most find that an earlier one has done their work.
        if place == 0 or job["done"] or job["status"] != "succeeded"
    ][:_JOBS_SHOWN]
    is_busy = any(job["status"] in ("queued", "running") for job in jobs)
    return tables.table(["Queued", "Fits", "State"], rows), is_busy


def _request(view: View, request: Json) -> str:
    def names(keys: list[str], known: dict[str, Json]) -> str:
        return ", ".join(known.get(key, {"name": key})["name"] for key in keys)

    parts = [
        "Whole history" if request["full"] else "New and changed data",
        names(request["models"], view.models),
        names(request["institutions"], view.institutions | view.groups),
    ]
    return " · ".join(filter(None, parts))


def _state(view: View, job: Json) -> Any:
    if job["status"] == "running":
        step = view.models.get(job["step"], {"name": job["step"] or "Starting"})["name"]
        marks: Json = {"aria-label": step}
        bar = html.Progress(value=str(job["done"]), max=max(job["total"], 1), **marks)
        return [bar, f" {step}: {job['done']} of {job['total']} ", _cancel_button(view, job)]
    if job["status"] == "failed":
        return [html.Strong("Failed", className="worse"), cards.footnote(job["error"])]
    if job["status"] == "queued":
        return ["Waiting ", _cancel_button(view, job)]
    if job["status"] == "cancelled":
        return "Cancelled"
    return f"Done, {job['done']:,} fitted" if job["done"] else "Done; nothing was outstanding"


def _cancel_button(view: View, job: Json) -> Any:
    return view.may("analyst") and forms.button("Cancel", {"cancel-job": job["id"]}, quiet=True)


@callback(Input({"cancel-job": ALL}, "n_clicks"), prevent_initial_call=True)
def _cancel(*_: Any) -> None:
    with forms.writing(_FORM) as api:
        api.send("POST", f"/jobs/{int(ctx.triggered_id['cancel-job'])}/cancel")


@callback(
    Output("jobs", "children"),
    Output("jobs-poll", "disabled"),
    Input("jobs-poll", "n_intervals"),
    prevent_initial_call=True,
)
def _follow(_: int) -> tuple[Any, bool]:
    table, is_busy = _jobs(View(forms.api(), "", ""))
    return table, not is_busy


@callback(Input({"refit": ALL}, "n_clicks"), forms.all_fields(_FORM), prevent_initial_call=True)
def _refit(*_: Any) -> None:
    with forms.writing(_FORM) as api:
        chosen = forms.values()
        request: Json = {
            f"{field}s": [] if chosen[field] == _EVERY else [chosen[field]]
            for field in ("model", "institution")
        }
        api.send("POST", "/jobs", json=request | {"full": chosen["scope"] == "full"})


PAGE = Page("jobs", "Jobs", _render, menu_order=82, section="Data")
