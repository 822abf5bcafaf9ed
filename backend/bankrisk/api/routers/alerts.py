"""Alerts, the rules that raise them, and the backtest of those rules."""

import datetime
from dataclasses import replace
from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, Path, Query, Request
from pydantic import BaseModel, ConfigDict, Field

from bankrisk.api.access.policy import needs
from bankrisk.api.context import Context, IdCursor, PageSize, RecordId, Reply, RequestContext
from bankrisk.api.routers.catalogue import Display
from bankrisk.fitting.ranking.record import NO_EVENTS
from bankrisk.fitting.systemic.catalogue import SOURCES
from bankrisk.fitting.warning.signals import signals
from bankrisk.operations.estimates.selecting import resolve_subjects
from bankrisk.operations.warning import editing
from bankrisk.operations.warning.backtesting import BacktestReport, run_backtest
from bankrisk.operations.warning.by_bank import alerts_by_bank
from bankrisk.operations.warning.editing import RuleDefinition
from bankrisk.store.directory import groups
from bankrisk.store.warning import alert_rules, alerts
from bankrisk.store.warning.alert_rules import Rule

router = APIRouter(tags=["alerts"])

_RuleId = Annotated[str, Path(pattern="^[a-z0-9][a-z0-9_-]{0,59}$")]
_About = Literal["bank", "system", "data"]


class Alert(BaseModel):
    id: int
    rule: str
    rule_name: str
    group: str = Field(validation_alias="peer_group")
    institution: str = Field(validation_alias="subject", description="Or the group's id.")
    fired: datetime.date
    cleared: datetime.date | None = Field(description="When its episode ended.")
    score: float
    message: str
    raised_at: datetime.datetime
    withdrawn_at: datetime.datetime | None
    acknowledged_at: datetime.datetime | None
    acknowledged_by: str | None = Field(description="Null where there were no accounts.")
    note: str | None
    about: _About


class BankAlerts(BaseModel):
    institution: str
    name: str
    rank: int | None = Field(description="In the ranking of the day `end`, or the latest.")
    count: int
    alerts: list[Alert] = Field(description="Its latest fifty.")


class AlertChoice(BaseModel):
    group: str = "all"
    institution: list[str] = []
    end: datetime.date | None = Field(None, description="Fired by this day, and `open` on it.")
    open: bool | None = Field(None, description="Whether its episode still lasts.")
    acknowledged: bool | None = None
    withdrawn: bool = Field(False, description="Those taken back by a correction or a new rule.")

    def as_filter(self, context: RequestContext) -> alerts.AlertFilter:
        return alerts.AlertFilter(
            groups.resolve(context.connection, self.group),
            resolve_subjects(context.connection, self.institution),
            **self.model_dump(include={"end", "open", "acknowledged", "withdrawn", "about"}),
        )


class AlertQuery(AlertChoice):
    about: list[_About] = []
    limit: PageSize = 100
    cursor: IdCursor = None


class BankAlertsQuery(AlertChoice):
    limit: int = Field(20, ge=0, le=200, description="Banks.")
    offset: int = Field(0, ge=0, le=2**31)


class Acknowledgement(BaseModel):
    model_config = ConfigDict(extra="forbid")

    note: str = Field("", max_length=1000, pattern=r"^[^\x00]*$")


class SignalEntry(BaseModel):
    id: str
    name: str
    description: str
    subject: str
    worse: str = Field(description="Where it is lower, a rule fires at or below its threshold.")
    needs_horizon: bool
    display: dict[str, Display] = Field(description="For each source that it can watch.")


@router.get("/alerts", response_model=Reply[list[Alert]])
def list_alerts(context: Context, query: Annotated[AlertQuery, Query()]) -> Any:
    """The latest to fire first. `meta.total` counts every page."""
    connection, which = context.connection, query.as_filter(context)
    rows = alerts.page(connection, which, query.cursor, query.limit + 1)
    reply = context.page_reply(rows, query.limit)
    reply["meta"]["total"] = alerts.count(connection, which)
    return reply


@router.get("/alerts/by-bank", response_model=Reply[list[BankAlerts]])
def list_alerts_by_bank(context: Context, query: Annotated[BankAlertsQuery, Query()]) -> Any:
    """Alerts about banks, the worst in the ranking first.

    `meta.total` counts the banks, and `meta.alerts` the alerts about banks, the system and data.
    """
    connection, which = context.connection, query.as_filter(context)
    rows, total = alerts_by_bank(connection, which, slice(query.offset, query.offset + query.limit))
    subjects = which.subjects and [*which.subjects, which.group]
    counts = {
        about: alerts.count(connection, replace(which, subjects=subjects, about=[about]))
        for about in get_args(_About)
    }
    return context.reply(rows, total=total, alerts=counts)


@router.put("/alerts/{alert_id}/acknowledgement", response_model=Reply[Alert])
def acknowledge(
    request: Request, context: Context, alert_id: RecordId, body: Acknowledgement | None = None
) -> Any:
    """It lasts through refits, and holds for the same alert in every group."""
    who = request.state.caller.name
    alerts.acknowledge(context.connection, alert_id, body.note if body else "", who)
    return context.reply(alerts.get(context.connection, alert_id))


@router.delete("/alerts/{alert_id}/acknowledgement", status_code=204)
@needs("analyst")
def unacknowledge(context: Context, alert_id: RecordId) -> None:
    alerts.unacknowledge(context.connection, alert_id)


@router.get("/alert-signals", response_model=Reply[list[SignalEntry]])
def list_signals(context: Context) -> Any:
    """What a rule can watch."""
    entries = [
        vars(signal)
        | {"needs_horizon": bool(signal.measure and signal.measure.has_horizons)}
        | {"display": {s: vars(signal.unit or SOURCES[s].unit) for s in signal.sources}}
        for signal in signals().values()
    ]
    return context.reply(entries)


@router.get("/alert-rules", response_model=Reply[list[Rule]])
def list_rules(context: Context) -> Any:
    return context.reply(alert_rules.listing(context.connection))


@router.put("/alert-rules/{rule_id}", response_model=Reply[Rule])
def save_rule(context: Context, rule_id: _RuleId, rule: RuleDefinition) -> Any:
    """Create or replace a rule, and queue its replay over every group's history."""
    return context.reply(editing.save_rule(context.connection, rule_id, rule))


@router.delete("/alert-rules/{rule_id}", status_code=204)
def remove_rule(context: Context, rule_id: _RuleId) -> None:
    editing.remove_rule(context.connection, rule_id)


@router.get("/backtest", response_model=Reply[BacktestReport])
def get_backtest(
    context: Context,
    group: str = "all",
    horizon_days: Annotated[int, Query(ge=1, le=3650, description="Of a warning.")] = 365,
) -> Any:
    """The ranking, its signals and the enabled rules, against members' failures and rescues."""
    report = run_backtest(context.connection, groups.get(context.connection, group), horizon_days)
    return context.reply(report, [] if report.events else [NO_EVENTS])
