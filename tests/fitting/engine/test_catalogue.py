import importlib

import pytest

from bankrisk.bundled import bundled_folder
from bankrisk.fitting.engine import registry
from bankrisk.fitting.inputs.discounting import RATES_REACH
from bankrisk.store.changes import COUNTRY, EVENTS, MEMBERSHIP
from bankrisk.store.inputs.imports import input_tables


@pytest.mark.parametrize("model", registry.models().values(), ids=lambda model: model.id)
def test_a_model_has_code_a_method_page_known_inputs_and_explained_settings(model):
    assert callable(importlib.import_module(model.module).fit)
    assert (bundled_folder("docs/methods") / f"{model.method}.md").is_file()
    topics = {*input_tables(), *registry.models(), MEMBERSHIP, COUNTRY, EVENTS}
    assert {*model.inputs, *model.watches} <= topics
    assert model.needs in (None, *model.inputs, *model.series)
    assert all(field.description for field in model.settings.model_fields.values())


def test_no_measure_is_declared_twice_and_a_flag_means_one_thing():
    models = registry.models().values()
    assert sum(len(model.measures) for model in models) == len(registry.measures())
    assert len({flag for model in models for flag in model.flags}) == len(registry.flags()) - 1


@pytest.mark.parametrize("model", registry.models().values(), ids=lambda model: model.id)
def test_a_model_that_reads_rates_is_refitted_for_as_long_as_they_last(model):
    assert {reach.topic for reach in model.reach} <= set(model.inputs)
    assert (RATES_REACH in model.reach) == ("rates" in model.inputs)
