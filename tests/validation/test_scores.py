import numpy as np
import pytest

from graceflow.sphere.epochs import Spans
from graceflow.validation.scores import (
    area_rms,
    paired_epochs,
    rms,
    seasonal_recovery,
    spread,
    systematic_square,
)

SPANS = Spans.monthly("2003-01", 36)


def test_a_damped_series_keeps_that_share_of_trend_and_amplitude():
    trends, amplitudes = np.array([3.0, -4]), np.array([6.0, 8])
    true = np.outer(SPANS.years - 2003, trends) + np.outer(np.cos(2 * np.pi * SPANS.years - 1), amplitudes)
    trend, annual = seasonal_recovery(SPANS.years, 0.8 * true + 5, true)
    assert trend == pytest.approx((0.2 * 5 / np.sqrt(2), 0.8))
    assert annual == pytest.approx((0.2 * 10 / np.sqrt(2), 0.8))


def test_white_noise_adds_nothing_to_the_systematic_error(rng):
    errors = 2 * np.cos(2 * np.pi * SPANS.years)[:, None] + 5 * rng.standard_normal((36, 20_000))
    assert systematic_square(SPANS.years, errors).mean() == pytest.approx(2, rel=0.05)


def test_scores_that_the_data_cannot_give_are_nan(rng):
    series = rng.standard_normal((6, 3))
    trend, annual = seasonal_recovery(SPANS.years[:6], series, series)
    assert trend == pytest.approx((0, 1))
    assert np.isnan([*annual, rms(series[:, :0]), area_rms(series, 0 * series)]).all()
    assert np.isnan(spread(series, SPANS[:6], series, SPANS[6:12]))


def test_spread_pairs_the_same_months_and_ignores_the_baseline(rng):
    signal, kept = rng.standard_normal((36, 4)), np.arange(4, 36, 2)
    second_spans = Spans(SPANS.start[kept] + np.timedelta64(2, "D"), SPANS.end[kept])
    second = signal[kept] + 7 + 0.5 * (-1) ** np.arange(16)[:, None]
    assert list(paired_epochs(SPANS, second_spans)[0]) == list(kept)
    assert spread(signal, SPANS, second, second_spans) == pytest.approx(0.5)
