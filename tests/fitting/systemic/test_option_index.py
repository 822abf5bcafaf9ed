"""The option-PoD side, from simulated weekly chains."""

import numpy as np
import pandas as pd

from bankrisk.quant.options import maturity
from tests.support.option_files import plain_chain
from tests.support.panels import as_quotes, wide

MODELS = ("systemic_ipod", "systemic_ipod_as_known", "alerts")
AS_KNOWN = "systemic_index_ipod_as_known,vs_system_ipod_as_known,vs_resilient_ipod_as_known"
WEEKS = pd.date_range("2021-01-08", periods=45, freq="7D")
SURGE = 26


def chains(weeks):
    """Expiries roll every quarter. BETA's hazard rate rises sevenfold, and its CDS stay put."""
    frames = []
    for week in range(weeks):
        for number, (bank, hazard) in enumerate({"ALPHA": 0.015, "BETA": 0.025}.items()):
            hazard *= (1 + 0.2 * np.sin(week / 3)) * (7 if number and week >= SURGE else 1)
            days = (218 - 7 * ((week + 6 * number) % 13),)
            frames.append(plain_chain(WEEKS[week], hazard, bank, 2 * week + number, days))
    return pd.concat(frames)


def test_the_pod_side_has_two_views_an_alert_and_no_look_ahead(service, monkeypatch):
    # So that the maturity correction starts to learn between the two instalments.
    monkeypatch.setattr(maturity, "LEAST_DATES", 40)
    monkeypatch.setattr(maturity, "LEAST_MATURITIES", 10)
    service.load(as_quotes(pd.DataFrame({"ALPHA": 80.0, "BETA": 120.0}, WEEKS)))
    service.load(chains(29))
    (rule,) = (r for r in service.get("/alert-rules") if r.pop("id") == "pod-parts-from-cds")
    service.http.put("/alert-rules/pod-parts-from-cds", json=rule | {"source": "ipod"})
    service.fit(*MODELS)
    known, corrected = service.estimates(AS_KNOWN), wide(service, "ipod_corrected")
    (alert,) = (a for a in service.get("/alerts") if a["rule"] == "pod-parts-from-cds")
    assert (alert["institution"], alert["fired"]) == ("BETA", str(WEEKS[SURGE + 1].date()))
    assert set(known["measure"]) == set(AS_KNOWN.split(","))

    service.load(chains(45))
    service.fit("ipod", *MODELS, full=True)
    pods = wide(service, "ipod_corrected")
    assert not pods[:29].equals(corrected), "the maturity correction should have learnt from them"
    pd.testing.assert_frame_equal(service.estimates(AS_KNOWN, end=WEEKS[28].date()), known)
    assert alert in service.get("/alerts")

    vector = np.linalg.eigh(pods.cov())[1][:, -1]
    vector = (vector / vector.sum()).clip(0)
    index = pods @ (vector / vector.sum())
    np.testing.assert_allclose(wide(service, "systemic_index_ipod")["all"], index, rtol=1e-8)
    np.testing.assert_allclose(
        wide(service, "vs_resilient_ipod")["BETA"], pods["BETA"] - pods["ALPHA"], atol=1e-10
    )


def test_daily_chains_give_an_index_of_the_one_year_pd_and_of_the_pods_weekly_median(service):
    days = pd.bdate_range("2024-01-02", periods=22)
    service.load(
        pd.concat(
            plain_chain(day, hazard * (1 + row / 10), bank, 2 * row + number, (190,))
            for row, day in enumerate(days)
            for number, (bank, hazard) in enumerate({"ALPHA": 0.01, "BETA": 0.03}.items())
        )
    )
    service.fit("systemic_option_pd", "systemic_ipod")
    medians = wide(service, "ipod_corrected").rolling("7D").median()
    for source, levels in (("option_pd", wide(service, "option_pd")), ("ipod", medians)):
        vector = np.linalg.eigh(levels.cov())[1][:, -1]
        index = levels @ (vector / vector.sum())
        stored = wide(service, f"systemic_index_{source}")["all"]
        np.testing.assert_allclose(stored, index, rtol=1e-8)
        against = wide(service, f"vs_system_{source}")["BETA"]
        np.testing.assert_allclose(against, levels["BETA"] - index, atol=1e-10)
