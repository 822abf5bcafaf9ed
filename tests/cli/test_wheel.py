import subprocess
import sys
import zipfile

from tests.support.made_up import curve
from tests.support.processes import ROOT


def test_the_wheel_holds_all_that_a_run_outside_the_checkout_needs(installation, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    unpacked = tmp_path / "site packages"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(unpacked)
    for part in (
        "bankrisk_dashboard/assets/style.css",
        "bankrisk/_bundled/docs/methods/hazard-curves.md",
    ):
        assert (unpacked / part).is_file()

    installation.environment["PYTHONPATH"] = str(unpacked)
    curve("2024-01-31", "CITIGROUP INC.", {"5Y": 100}).to_csv(tmp_path / "q.csv", index=False)
    assert "new institutions: C\n" in installation.run("import", tmp_path / "q.csv").stdout
