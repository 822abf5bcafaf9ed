"""The four rival models of the CDS curve. Their parameters and tests are in the distance fit."""

import datetime
from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from bankrisk.api.context import Context, Reply
from bankrisk.errors import InvalidRequestError
from bankrisk.fitting.engine import registry
from bankrisk.fitting.engine.contract import Window
from bankrisk.operations.distance import curve_states
from bankrisk.operations.estimates.selecting import AsOf
from bankrisk.quant.curve_models import HORIZONS

router = APIRouter(prefix="/curve-models", tags=["curve models"])

_Model = Literal["df", "black_cox", "cir", "ols"]
_STATE = "A distance to default (df, black_cox), a hazard (cir) or a weighted rate (ols)."


class HistoryQuery(BaseModel):
    institution: str
    model: list[_Model] = Field([], description="All four when absent.")
    start: datetime.date | None = None
    end: datetime.date | None = None
    as_of: AsOf = None
    format: Literal["json", "csv"] = "json"


class ModelHistory(BaseModel):
    model: _Model
    dates: list[datetime.date]
    states: list[float] = Field(description=_STATE)
    hazards: list[float]
    fitted: list[list[float]] = Field(description="Default rates by date, at `meta.horizons`.")
    market: list[list[float | None]] = Field(description="Null where the tenor is not quoted.")
    flags: list[str] = Field(description="One entry per date, its flags joined by semicolons.")


class CurveQuery(BaseModel):
    institution: str
    model: _Model = "df"
    state: list[Annotated[float, Field(ge=-100, le=100)]] = Field(
        min_length=1, max_length=500, description=_STATE
    )
    horizon: list[Annotated[float, Field(ge=0.01, le=100)]] = Field(
        HORIZONS.tolist(), max_length=100, description="In years."
    )
    as_of: AsOf = None


class Curve(BaseModel):
    state: float
    rates: list[float] = Field(description="Average default rates at `meta.horizons`.")


@router.get(
    "/history",
    response_model=Reply[list[ModelHistory]],
    responses={200: {"content": {"text/csv": {}}}},
)
def model_history(context: Context, query: Annotated[HistoryQuery, Query()]) -> Any:
    """Each model's daily state, hazard and fitted senior curve, beside the market's."""
    if query.start and query.end and query.start > query.end:
        raise InvalidRequestError(f"start ({query.start}) is after end ({query.end}).")
    found = curve_states.find(context.connection, query.institution, query.as_of)
    models = list(query.model or get_args(_Model))
    rows = curve_states.history(context.connection, found, models, Window(query.start, query.end))
    if context.simulated:
        rows["flags"] = [f"{flags};{registry.SIMULATED.id}".lstrip(";") for flags in rows["flags"]]
    if query.format == "csv":
        rows.insert(1, "institution", found.institution)
        return Response(rows.to_csv(index=False, lineterminator="\n"), media_type="text/csv")
    rows = rows.astype(object).where(rows.notna(), None)
    histories = [
        {
            "model": model,
            "dates": days["date"].tolist(),
            "states": days["state"].tolist(),
            "hazards": days["hazard"].tolist(),
            "fitted": days.filter(like="fitted_").to_numpy().tolist(),
            "market": days.filter(like="market_").to_numpy().tolist(),
            "flags": days["flags"].tolist(),
        }
        for model, days in rows.groupby("model", sort=False)
    ]
    return context.large_reply(histories, **_meta(found, HORIZONS.tolist()))


@router.get("/curves", response_model=Reply[list[Curve]])
def model_curves(context: Context, query: Annotated[CurveQuery, Query()]) -> Any:
    """The curve that a calibrated model gives at any state."""
    found = curve_states.find(context.connection, query.institution, query.as_of)
    rates = found.rates(query.model, query.state, query.horizon).tolist()
    curves = [Curve(state=s, rates=curve) for s, curve in zip(query.state, rates, strict=True)]
    return context.reply(curves, **_meta(found, query.horizon))


def _meta(found: curve_states.Calibrated, horizons: list[float]) -> dict[str, Any]:
    return {
        "institution": found.institution,
        "calibration_id": found.calibration_id,
        "calibrated_through": found.calibration.through,
        "horizons": horizons,
        "as_of": found.as_of,
    }
