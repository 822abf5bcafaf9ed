"""The nine terms against numerical derivatives of the price, taken with mpmath."""

import mpmath as mp
import numpy as np
import pytest

from bankrisk.quant.options import HullWhite
from bankrisk.quant.options.jump_pricing import contract_table, price_terms

BETA, ETA, RHO, SIGMA = 0.3, 0.02, -0.4, 0.35


@pytest.mark.parametrize("is_call", [True, False])
@pytest.mark.parametrize(
    ("strike", "years", "hazard"), [(0.6, 0.5, 0.03), (1.0, 1.0, 0.0), (1.4, 1.5, 0.8)]
)
def test_terms_are_the_derivatives_of_equations_74_and_75(strike, years, hazard, is_call):
    def loading(time):
        return (1 - mp.exp(-BETA * time)) / BETA

    with mp.workdps(30):
        b, c = loading(years), mp.quad(loading, [0, years])
        w = mp.quad(lambda time: loading(time) ** 2, [0, years])

        def price(x, drift, rate, eta):
            """The short rate and its drift move the bond; η moves the variance, the curve held."""
            bond = mp.exp(-c * drift - b * rate)
            variance = SIGMA**2 * years + 2 * RHO * SIGMA * eta * c + eta**2 * w
            risky = strike * bond * mp.exp(-hazard * years)
            d1 = (mp.log(x / risky) + variance / 2) / mp.sqrt(variance)
            call = x * mp.ncdf(d1) - risky * mp.ncdf(d1 - mp.sqrt(variance))
            return call if is_call else call - x + strike * bond

        def d(x=0, drift=0, rate=0, eta=0):
            return mp.diff(price, (1, 0, 0, ETA), (x, drift, rate, eta))

        expected = {
            1: -years * d(x=2),
            2: -years * (2 * d(x=2) + d(x=3)),
            4: d(x=2, drift=1),
            5: d(x=1, eta=1),
            6: d(x=1, drift=1),
            8: years**2 / 2 * d(x=2),
        }
        # These three act on the bond too, so only a call's own derivatives give them.
        if is_call:
            expected[0] = d()
            expected[3] = d(x=1, drift=1) - d(drift=1)
            expected[7] = d(rate=2)
            expected[9] = (
                expected[3]
                - years * (d(x=1, rate=1) - d(rate=1))
                + years**2 / 2 * (d(x=2) - d(x=1) + d())
            )

    table = contract_table(np.array([strike]), np.array([years]), HullWhite(BETA, ETA, RHO))
    terms = price_terms(table, hazard, SIGMA)[:, 0]
    assert {n: terms[n] for n in expected} == pytest.approx(
        {n: float(value) for n, value in expected.items()}, rel=1e-10
    )
