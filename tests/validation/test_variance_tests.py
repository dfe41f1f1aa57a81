import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

from graceflow.validation.bartlett import bartlett_p_value
from graceflow.validation.chi2 import chi2_test, coverage, effective_epochs


def persistent(rng, correlation, shape):
    white = rng.standard_normal((shape[0] + 100, *shape[1:]))
    return signal.lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], white, axis=0)[100:]


def test_statistic_is_the_ratio_of_mean_squares_times_the_epochs():
    test = chi2_test(np.array([1.0, -2.0, 3.0]), np.array([1.0, 1.0, 2.0]))
    assert_allclose(test.statistic, 3 * 14 / 6)
    assert_allclose(test.probability, stats.chi2(3).cdf(7))


@pytest.mark.parametrize("tail", [0.05, 0.01])
def test_chi2_rejects_at_its_nominal_rate(rng, tail):
    test = chi2_test(2 * rng.standard_normal((60, 20_000)), np.full((60, 1), 2.0))
    assert 1 - test.passes(tail).mean() == pytest.approx(2 * tail, rel=0.15)


@pytest.mark.parametrize("factor", [0.6, 1.6])
def test_chi2_rejects_wrong_error_bars(rng, factor):
    assert chi2_test(rng.standard_normal((60, 500)), np.array(factor)).passes().mean() < 0.02


def test_effective_epochs_restore_most_of_the_rate_for_persistent_errors(rng):
    errors, sigma = persistent(rng, 0.7, (60, 5000)), np.array(1.0)
    assert chi2_test(errors, sigma).passes().mean() < 0.72
    assert chi2_test(errors, sigma, effective=True).passes().mean() == pytest.approx(0.85, abs=0.02)


def test_effective_epochs_leave_white_errors_alone(rng):
    test = chi2_test(rng.standard_normal((60, 5000)), np.array(1.0), effective=True)
    assert test.passes().mean() == pytest.approx(0.9, abs=0.02)


def test_effective_epochs_follow_satterthwaite(rng):
    sigma = np.exp(0.3 * rng.standard_normal(240))
    matrix = np.outer(sigma, sigma) * 0.6 ** np.abs(np.subtract.outer(np.arange(240), np.arange(240)))
    found = effective_epochs(sigma[:, None] * persistent(rng, 0.6, (240, 300)), sigma[:, None])
    assert np.median(found) == pytest.approx(np.trace(matrix) ** 2 / np.sum(matrix**2), rel=0.15)


@pytest.mark.parametrize("effective", [False, True])
def test_zero_sigma_fails_without_nan(effective):
    test = chi2_test(np.array([[0.0, 1.0]] * 5), np.zeros((5, 2)), effective=effective)
    assert np.isfinite(test.probability).all() and not test.passes().any()


def test_coverage_of_gaussian_errors(rng):
    errors = 3 * rng.standard_normal(100_000)
    assert coverage(errors, np.array(3.0)) == pytest.approx(0.683, abs=0.005)
    assert coverage(errors, np.array(3.0), 2) == pytest.approx(0.954, abs=0.005)


def test_bartlett_equals_scipy(rng):
    groups = rng.standard_normal((5, 12)) * np.arange(2, 7)[:, None]
    assert_allclose(bartlett_p_value(groups), stats.bartlett(*groups).pvalue)


@pytest.mark.parametrize("level", [0.05, 0.01])
def test_bartlett_rejects_at_its_nominal_rate(rng, level):
    rejected = bartlett_p_value(rng.standard_normal((5, 12, 40_000))) < level
    assert rejected.mean() == pytest.approx(level, rel=0.15)


def test_bartlett_needs_two_groups():
    with pytest.raises(ValueError, match="two groups"):
        bartlett_p_value(np.ones((1, 12)))
