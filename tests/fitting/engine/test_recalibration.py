"""Which changes void a calibration, and which are new days that keep it."""

import pandas as pd

from tests.support import small_market
from tests.support.made_up import cds_history, flat_rates
from tests.support.option_files import plain_chain
from tests.support.service import Service

BANKS = ("ALPHA", "BETA", "GAMMA", "DELTA")
DAYS = pd.bdate_range("2020-01-01", periods=330)
CORE = ("distance", "systemic_cds", "joint_distress")


def quotes(first=0, last=300, banks=BANKS, times=1):
    rows = cds_history(BANKS, days=last)
    rows = rows[(rows["date"] >= DAYS[first]) & rows["institution"].isin(banks)]
    return rows.assign(spread_bp=rows["spread_bp"] * times)


def withdraw(service, report):
    assert service.http.post(f"/imports/{report['id']}/withdrawal").is_success


def calibrated(fits):
    return {(f["model"], f["institution"]) for f in fits if f["calibration_id"] == f["id"]}


def is_as_in_full(service, *models):
    return {fit["rows_written"] for fit in service.fit(*models, full=True)} == {0}


def test_a_withdrawn_file_leaves_no_trace_in_the_index_the_crisis_days_or_a_distance(service):
    def seen():
        service.fit(*CORE)
        index, levels = (service.estimates(f"{m}_cds") for m in ("systemic_index", "crisis_level"))
        distances = service.estimates("distance_to_default", institution="BETA")
        return index["value"].iloc[-1], (levels["value"] > 0).sum(), distances["value"].iloc[-1]

    wrong = quotes()
    six_months = (wrong["institution"] == "BETA") & wrong["date"].between(DAYS[20], DAYS[150])
    wrong.loc[six_months, "spread_bp"] *= 10
    report = service.load(wrong)
    misled = seen()
    withdraw(service, report)
    service.load(quotes())
    mended = seen()
    assert all(a != b for a, b in zip(mended, misled, strict=True)), (mended, misled)
    assert is_as_in_full(service, *CORE)


def test_a_withdrawn_edf_file_leaves_no_trace_in_a_premium(service):
    def of_another_bank():
        service.fit("premium")
        return service.estimates("risk_premium", institution="ALDM")["value"].tolist()

    files = small_market.files()
    for name in ("non-banks", "non-bank-cds", "non-bank-equity", "bank-edfs"):
        service.load(files[name])
    service.load(files["cds"].query("tenor == '5Y' and tier == 'senior'"))
    right = of_another_bank()
    edfs = files["bank-edfs"].query("institution == 'KEST'")
    report = service.load(edfs.assign(edf_pct=edfs["edf_pct"] * 8), confirm=True)
    assert of_another_bank() != right
    withdraw(service, report)
    assert of_another_bank() == right
    assert is_as_in_full(service, "premium")


def test_late_sources_and_repeated_history_are_new_days_and_the_rest_is_not(service):
    def recalibrates(*files):
        for rows in files:
            service.load(rows)
        fits = service.fit("distance", "systemic_cds")
        assert any(fit["rows_written"] for fit in fits)
        return calibrated(fits)

    of_beta = {("distance", "BETA"), ("systemic_cds", "all")}
    hole = quotes(296, 297, ["BETA"])
    beta = (quotes(0, 296, ["BETA"]), quotes(297, 300, ["BETA"]))
    start = pd.concat([quotes(banks=["ALPHA", "GAMMA"]), *beta, quotes(0, 298, ["DELTA"])])
    assert len(recalibrates(start, flat_rates(DAYS[:299], 3))) == 5
    # Rates for the sample's last day, and a bank that runs two days behind.
    assert recalibrates(flat_rates(DAYS[:300], 3).assign(rate_pct=[3] * 598 + [4] * 2)) == set()
    assert recalibrates(quotes(0, 299, ["DELTA"])) == set()
    assert recalibrates(quotes(297, 303)) == set()
    # A day after the sample is corrected under the standing parameters.
    assert recalibrates(quotes(301, 302, ["BETA"], times=1.1)) == set()
    # A hole is filled, however close to the end. Each time a new day comes in the same run.
    assert recalibrates(hole, quotes(303, 304)) == of_beta
    assert recalibrates(pd.concat([quotes(303, 304, ["BETA"], 1.1), quotes(304, 305)])) == of_beta
    assert len(recalibrates(flat_rates(DAYS[100:130], 6))) == 5


def test_one_banks_corrected_chain_recalibrates_all_that_pool_it(service):
    days = DAYS[:3]
    service.load(pd.concat(plain_chain(day, 0.02, bank) for day in days for bank in BANKS[:2]))
    assert calibrated(service.fit("ipod")) == {("ipod", "ALPHA"), ("ipod", "BETA")}
    service.load(plain_chain(DAYS[3], 0.03, "BETA"))
    assert {fit["institution"] for fit in service.fit("ipod")} == {"BETA"}
    service.load(plain_chain(days[1], 0.05, "BETA"))
    assert calibrated(service.fit("ipod")) == {("ipod", "ALPHA"), ("ipod", "BETA")}


def test_flagged_quotes_steer_no_calibration(service, databases):
    """However wrong they are, every model's parameters come out the same."""
    files = small_market.files()
    models = ("comovement", "peer_distance", "joint_distress", "premium", "slopes_cds")
    models += ("systemic_cds", "systemic_cds_as_known")

    def parameters(service, spread_bp):
        cds = files["cds"].query("tier == 'senior'").copy()
        # The last quotes of a month and of a quarter, which the monthly models would take.
        wrong = (cds["institution"] == "CALV") & cds["date"].isin(["2022-09-30", "2023-06-30"])
        cds.loc[wrong, "spread_bp"] = spread_bp
        for rows in (cds, *(files[n] for n in files if n.startswith(("non-bank", "bank-edfs")))):
            service.load(rows, confirm=True)
        fits = service.fit(*models)
        found = {(f["model"], f["institution"]): f["parameters"] for f in fits if f["parameters"]}
        assert {model for model, _ in found} >= set(models[:-1])
        notes = service.get("/day-notes", model=models[-1], institution="all")
        return found | {"as known": [note["details"] for note in notes]}

    with databases.fresh_engine() as engine:
        low, high = parameters(service, 0.3), parameters(Service(engine), 30_000)
    assert [key for key in low if low[key] != high[key]] == []
