"""Break `quant` and `fitting` in sampled places, one at a time, and count what the tests notice."""

import argparse
import compileall
import gc
import json
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path
from py_compile import PycInvalidationMode

import pytest

from tests.mutation import trials
from tests.mutation.mutants import mutants_of, mutated, probed

ROOT = Path(__file__).parent.parent.parent
RESULTS = ROOT / ".mutation.json"
PACKAGE = "backend/bankrisk/"
LAYERS = ("quant", "fitting")
COPIED = ("backend", "frontend", "migrations", "docs", "tests", "benchmarks")
SUBJECTS = {"curve_models": "distance", "comovement": "distance", "merton": "equity"}
SUBJECTS |= {"merton_kernels": "equity"}
SURVEY_SECONDS, START_SECONDS = 3600, 90


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.mutation", description=__doc__)
    parser.add_argument("under", nargs="*", default=LAYERS, help="such as quant/options")
    parser.add_argument("--sample", type=int, default=120)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=10, help="of tests for each mutant")
    parser.add_argument("--survivors", action="store_true", help="try the last run's again")
    parser.add_argument("--tests", nargs="+", default=[f"tests/{layer}" for layer in LAYERS])
    options = parser.parse_args()
    last = json.loads(RESULTS.read_text()) if options.survivors else {"killed": {}}
    seed, killed = last.get("seed", options.seed), last["killed"]

    with tempfile.TemporaryDirectory(prefix="mutation") as folder:
        copy = _copied(Path(folder))
        every = sorted(_mutants(copy, options.under, seed), key=lambda mutant: mutant.id)
        if options.survivors:
            sample = [mutant for mutant in every if killed.get(mutant.id) is False]
        else:
            sample = every[: options.sample]
        if not sample:
            parser.exit(1, "There is no mutant to try.\n")
        print(f"Trying {len(sample)} of {len(every)} mutants. First, which tests reach them.")
        survey = _survey(copy, sample, options.tests)
        for mutant in sample:
            tests = tests_for(mutant, survey, options.seconds)
            verdict = _try(copy, mutant, tests, options.seconds) if tests else "unreached"
            killed[mutant.id] = verdict in ("killed", "timeout")
            RESULTS.write_text(json.dumps({"seed": seed, "killed": killed}))
            print(f"{verdict:9} {mutant.path}:{mutant.line}  {mutant.change}", flush=True)
    print(f"Killed {sum(killed.values())} of {len(killed)}.")


def tests_for(mutant, survey, seconds):
    """Those that reach it, or else its subject's: the nearest and quickest that fit the time."""
    subject = _subject(mutant.path)
    reaching = [test for test in survey if mutant.id in survey[test]["reaches"]]
    candidates = reaching or [test for test in survey if _subject(test) == subject]

    def order(test):
        layer = test.split("/")[1] == mutant.path.split("/")[0]
        return _subject(test) != subject, not layer, survey[test]["seconds"]

    chosen = set()
    for test in sorted(candidates, key=order):
        if not chosen or survey[test]["seconds"] <= seconds:
            chosen.add(test)
            seconds -= survey[test]["seconds"]
    # Kept in the suite's order within a layer, so that a module's fixtures are built once.
    return sorted((test for test in survey if test in chosen), key=lambda test: order(test)[:2])


def _subject(path):
    name = path.removeprefix("tests/").split("/")[1].partition(".")[0].removeprefix("test_")
    return SUBJECTS.get(name, name)


def _copied(copy):
    for part in COPIED:
        shutil.copytree(ROOT / part, copy / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", copy)
    compileall.compile_dir(copy, quiet=1, invalidation_mode=PycInvalidationMode.CHECKED_HASH)
    (copy / "kernels").mkdir()
    return copy


def _mutants(copy, under, seed):
    for file in (copy / PACKAGE).rglob("*.py"):
        path = file.relative_to(copy / PACKAGE).as_posix()
        if path.startswith(tuple(under)):
            yield from mutants_of(path, file.read_text(), seed)


def _survey(copy, sample, tests):
    """The tests that pass on unbroken code. One that fails anyway would seem to kill everything."""
    sources = {
        path: probed((copy / PACKAGE / path).read_text(), [m for m in sample if m.path == path])
        for path in {mutant.path for mutant in sample}
    }
    survey = trials.Survey(copy / "survey.json")
    with _rewritten(copy, sources):
        code = trials.run_pytest(copy, tests, SURVEY_SECONDS, copy / "kernels", [survey])
    if code != pytest.ExitCode.OK:
        print((copy / "pytest.log").read_text()[-2000:], "Tests that fail are left out.")
    found = json.loads(survey.file.read_text())
    trials.import_once(found["libraries"])
    gc.freeze()
    return found["tests"]


def _try(copy, mutant, tests, seconds):
    source = (copy / PACKAGE / mutant.path).read_text()
    kernels = _kernels_without(copy, mutant.path) if "njit" in source else copy / "kernels"
    with _rewritten(copy, {mutant.path: mutated(source, mutant)}):
        limit = START_SECONDS + round(3 * seconds)
        code = trials.run_pytest(copy, ["-x", *tests], limit, kernels)
    return "survived" if code == pytest.ExitCode.OK else "timeout" if code < 0 else "killed"


def _kernels_without(copy, path):
    """numba would not notice that a cached kernel calls a changed one of another module."""
    sources = {file: file.read_text() for file in (copy / PACKAGE / path).parent.glob("*.py")}
    stale = {Path(path).stem}
    for _ in sources:
        stale |= {f.stem for f in sources if any(f".{s} import" in sources[f] for s in stale)}
    shutil.rmtree(copy / "own-kernels", ignore_errors=True)
    ignored = shutil.ignore_patterns(*(f"{name}.*" for name in stale))
    return shutil.copytree(copy / "kernels", copy / "own-kernels", ignore=ignored)


@contextmanager
def _rewritten(copy, sources):
    """The originals come back with their times, by which numba knows its cache."""
    files = {copy / PACKAGE / path: source for path, source in sources.items()}
    for file, source in files.items():
        file.rename(file.with_suffix(".original"))
        file.write_text(source)
    try:
        yield
    finally:
        for file in files:
            file.with_suffix(".original").replace(file)


if __name__ == "__main__":
    main()
