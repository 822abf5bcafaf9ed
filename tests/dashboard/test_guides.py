"""The guides' examples, read from the guides and run on the demo."""

import json
import re
import shlex

import pandas as pd
import pytest

from tests.support.pages import api, fetch
from tests.support.processes import ROOT


def guide(name, url):
    return (
        (ROOT / "docs" / "guides" / f"{name}.md").read_text().replace("http://127.0.0.1:8000", url)
    )


@pytest.fixture
def run_commands(demo_installation, demo_url, tmp_path, monkeypatch):
    """Runs a guide's commands in an empty folder, and gives what each printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def run(line):
        program, *arguments = shlex.split(line)
        if program == "bankrisk":
            return demo_installation.run(*arguments).stdout
        # In curl's place, which not every machine has.
        reply = fetch(arguments[-1]).raise_for_status()
        if "-o" in arguments:
            (tmp_path / arguments[arguments.index("-o") + 1]).write_bytes(reply.content)
        return reply.text

    return lambda name: [
        run(line)
        for line in re.findall(r"^    ((?:bankrisk|curl) .*)", guide(name, demo_url), re.M)
    ]


def test_the_supervisor_s_guide(run_commands, tmp_path):
    run_commands("supervisor")
    assert "Crisis level" in (tmp_path / "system.html").read_text()
    assert "insuring its senior debt" in (tmp_path / "kestrelby.html").read_text()


@pytest.mark.usefixtures("browser")
def test_the_analyst_s_guide(run_commands, tmp_path):
    assert "pd-and-lgd" in run_commands("analyst")[1]
    assert (tmp_path / "pd.pdf").read_bytes().startswith(b"%PDF")
    assert "Option PoD systemic index" in (tmp_path / "index.svg").read_text()
    banks = pd.read_excel(tmp_path / "banks.xlsx", engine="calamine")
    assert set(banks["measure"]) == {"vs_system_cds_as_known"}
    spreads = pd.read_csv(tmp_path / "spreads.csv").groupby("institution").size()
    assert spreads.index.tolist() == ["ALDM", "KEST"]
    assert spreads.between(245, 263).all()


@pytest.mark.filterwarnings("ignore::bankrisk.client.ServiceWarning")
def test_the_rest_client_s_guide(run_commands, demo_url, tmp_path):
    assert len(json.loads(run_commands("rest-client")[0])["data"]) >= 12
    assert set(pd.read_csv(tmp_path / "kest.csv")["institution"]) == {"KEST"}
    made = {}
    for block in re.findall(r"```python\n(.*?)```", guide("rest-client", demo_url), re.S):
        exec(block, made)
    assert (made["widest"]["institution"], made["fit"]["model"]) == ("KEST", "hazard")
    query = {"measure": "cds_spread", "institution": "all", "horizon": 5, "tier": "senior"}
    whole = api(demo_url, "/estimates/series", **query)
    assert len(made["rows"]) == sum(len(series["dates"]) for series in whole) > 5000
    assert "Aldermoor Bank" in made["refusal"]
