"""A fund that fell from 55 to 34 in the summer of 2015. The method pages quote these figures."""

import numpy as np
import pytest

from bankrisk.quant.systemic.panel import trailing_median
from tests.support.panels import wide


@pytest.fixture(scope="module")
def ashr(module_service, more_data):
    module_service.load(more_data / "options" / "cboe-ashr-2015.zip", **{"as": "bank"})
    module_service.fit("entropy", "option_pd")
    return lambda measure: wide(module_service, measure)["ASHR"]


def test_the_one_year_pd_rises_through_the_fall_though_the_entropy_pod_drops(ashr):
    pd, pod = ashr("option_pd"), ashr("ipod")
    assert pd["2015-06-26"] > 1.7 * pd["2015-06-12"]
    assert pd.idxmax().isoformat()[:10] == "2015-07-08"
    assert pod["2015-06-26"] < pod["2015-06-12"] / 10


def test_the_rankings_evidence_rises_through_the_fall(ashr, module_service):
    def shown(day):
        (row,) = module_service.get("/ranking", date=day)
        return next(each["value"] for each in row["evidence"] if each["kind"] == "options")

    assert [shown(day) for day in ("2015-06-12", "2015-06-26", "2015-07-08")] == pytest.approx(
        [0.023, 0.043, 0.061], abs=0.001
    )


def test_the_ranges_of_consecutive_days_overlap(ashr):
    low, high = ashr("ipod_low").to_numpy(), ashr("ipod_high").to_numpy()
    assert ((low[1:] <= high[:-1]) & (high[1:] >= low[:-1])).mean() > 0.9


def test_a_weeks_median_halves_the_pods_daily_moves(ashr):
    pod = ashr("ipod")
    steadied = trailing_median(pod.index.to_numpy("datetime64[D]"), pod.to_numpy()[:, None], 7)
    before, after = (np.abs(np.diff(np.log(np.ravel(each)))).mean() for each in (pod, steadied))
    assert after < before / 2
