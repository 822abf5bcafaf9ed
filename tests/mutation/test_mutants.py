from tests.mutation import __main__ as command
from tests.mutation.mutants import mutants_of, mutated, probed

SOURCE = """
LIMIT = 10
def capped(value: int | None, step):
    if value < 0:
        raise ValueError(value - 1)
    value += step
    return min(value, LIMIT)
"""
MUTANTS = {mutant.change: mutant for mutant in mutants_of("quant/cds/capped.py", SOURCE, 0)}
CAP = MUTANTS["min(value, LIMIT) -> max(value, LIMIT)"]


def capped(source, *arguments, **names):
    exec(source, names)
    return names["capped"](*arguments)


def test_a_mutant_makes_its_one_change_and_none_is_in_a_type_or_an_error():
    assert len(MUTANTS) == 5
    assert capped(mutated(SOURCE, CAP), 3, 2) == 10
    assert capped(mutated(SOURCE, MUTANTS["value += step -> value -= step"]), 3, 2) == 1
    assert capped(mutated(SOURCE, MUTANTS["10 -> 11"]), 30, 2) == 11


def test_probes_change_no_result_and_report_what_a_call_reaches():
    reached = set()
    assert capped(probed(SOURCE, MUTANTS.values()), 3, 2, __reach__=reached.add) == 5
    assert reached == {mutant.id for change, mutant in MUTANTS.items() if change != "10 -> 11"}


def test_ids_follow_the_seed_and_outlive_other_edits():
    def ids(source, seed):
        return {mutant.id for mutant in mutants_of(CAP.path, source, seed)}

    assert ids(SOURCE, 0) < ids("OTHER = 2 * 3\n" + SOURCE, 0)
    assert not ids(SOURCE, 0) & ids(SOURCE, 1)


def test_a_mutant_gets_the_nearest_tests_that_reach_it_and_fit_the_time():
    survey = {
        "tests/fitting/bonds/test_a.py::far": {"seconds": 1, "reaches": [CAP.id]},
        "tests/quant/cds/test_a.py::slow": {"seconds": 60, "reaches": [CAP.id]},
        "tests/quant/cds/test_a.py::near": {"seconds": 2, "reaches": [CAP.id]},
        "tests/quant/cds/test_a.py::idle": {"seconds": 0, "reaches": []},
    }
    chosen = command.tests_for(CAP, survey, seconds=5)
    assert [test.partition("::")[2] for test in chosen] == ["near", "far"]
