import numpy as np
import pytest
from numpy.testing import assert_allclose

from graceflow.estimation.trends import seasonal_fit
from graceflow.sphere.persistence import with_persistence

YEARS = np.delete(2003 + (np.arange(200) + 0.5) / 12, np.s_[150:162])


@pytest.mark.parametrize("timescale_years", [0.001, 0.7])
def test_the_trends_sigma_holds_two_thirds_of_its_errors_however_the_residuals_persist(rng, timescale_years):
    values = with_persistence(rng.standard_normal((len(YEARS), 400)), YEARS, timescale_years)
    trend, sigma = seasonal_fit(YEARS, values + 0.3 * rng.standard_normal(values.shape)).trend()
    assert 0.62 < np.mean(np.abs(trend) < sigma) < 0.76


def test_known_terms_come_back_and_a_systematic_error_adds(rng):
    values = 0.5 * YEARS + 8 * np.cos(2 * np.pi * (YEARS - 0.25)) + 0.01 * rng.standard_normal(len(YEARS))
    fit = seasonal_fit(YEARS, values[:, None], np.full((6, 1), 0.2))
    assert_allclose(np.ravel(fit.trend()), [0.5, 0.2], atol=1e-3)
    assert_allclose(np.ravel(fit.wave(1)), [8, 0.2, 91.3], rtol=2e-3)


def test_terms_that_a_short_series_cannot_give_are_left_open(rng):
    fit = seasonal_fit(YEARS[:8], rng.standard_normal((8, 1)))
    assert np.isfinite(fit.trend()).all()
    assert np.isnan(fit.wave(1)).all()
