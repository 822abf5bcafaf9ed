"""Each model's settings: its defaults, under whatever users have set."""

from typing import Any

import sqlalchemy as sa
from pydantic import ValidationError

from bankrisk.errors import InvalidRequestError
from bankrisk.fitting.engine import planning, registry
from bankrisk.fitting.engine.specs import Model, Settings
from bankrisk.store import properties
from bankrisk.store.postgres import locks


def read(connection: sa.Connection, model: Model) -> Settings:
    return model.settings.model_validate(properties.get(connection, _name(model)) or {})


def change(connection: sa.Connection, model: Model, values: dict[str, Any]) -> bool:
    """Set some settings (None restores a default) and mark the refit; False if nothing differs."""
    locks.hold(connection, _name(model))
    if unknown := values.keys() - model.settings.model_fields.keys():
        known = ", ".join(model.settings.model_fields) or "none"
        raise InvalidRequestError(f"{model.id} has no setting {min(unknown)!r}. It has: {known}.")
    before = read(connection, model)
    wanted = before.model_dump(mode="json", exclude_unset=True) | values
    try:
        after = model.settings.model_validate({k: v for k, v in wanted.items() if v is not None})
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, (model.id, *first["loc"])))
        raise InvalidRequestError(f"{where}: {first['msg']}.") from None
    properties.put(connection, _name(model), after.model_dump(mode="json", exclude_unset=True))
    if after.in_effect() == before.in_effect():
        return False
    for sharer in registry.models().values():
        if _name(sharer) == _name(model):
            planning.demand_in_full(connection, sharer, planning.subjects_of(connection, sharer))
    return True


def _name(model: Model) -> str:
    return f"settings:{model.settings_name or model.id}"
