import numpy as np
import pytest
from numpy.testing import assert_allclose

from graceflow.sphere.epochs import Spans
from graceflow.sphere.loading import LoveNumbers, prem_love_numbers, water_height_factors
from graceflow.sphere.seasons import fit_seasons, supported_terms
from graceflow.sphere.series import converted, make_series, spans_of


def test_spans_know_their_middles_and_overlaps():
    months = Spans.monthly("2004-01", 3)
    assert months.days.tolist() == [31, 29, 31]
    assert months.middle[0] == np.datetime64("2004-01-16T12:00")
    assert months.overlap_days(Spans.every(10, "2004-01-28", 1)).ravel().tolist() == [4, 6, 0]


def test_seasonal_fit_recovers_its_terms_across_gaps(rng):
    years = np.sort(rng.uniform(2003, 2010, 40))
    values = 3 - 2 * (years - years.mean()) + 5 * np.sin(2 * np.pi * years) + np.cos(4 * np.pi * years)
    terms, residuals = fit_seasons(years, values, rng.uniform(1, 2, 40))
    assert_allclose(terms, [3, -2, 0, 5, 1, 0], atol=1e-9)
    assert_allclose(residuals, 0, atol=1e-9)


@pytest.mark.parametrize(("months", "terms"), [(1, 1), (3, 1), (4, 2), (12, 2), (18, 6)])
def test_short_series_support_fewer_terms(months, terms):
    assert supported_terms(Spans.monthly("2004-01", months).years) == terms


def test_one_month_a_year_supports_no_seasons():
    assert supported_terms(Spans.monthly("2004-01", 240)[::12].years) == 2


def test_built_in_love_numbers_follow_the_full_table(real_data):
    lines = (real_data / "love" / "love_numbers").read_text().replace("D", "e").splitlines()[2:]
    table = LoveNumbers(*np.loadtxt(lines)[:, 1:].T).in_centre_of_figure()
    ours = prem_love_numbers(696)
    assert_allclose(ours.potential[1:], table.potential[1:], atol=5e-5)
    assert_allclose(ours.vertical[1:], table.vertical[1:], rtol=1e-3)


def test_water_height_factors_equal_wahrs_form():
    assert water_height_factors(2)[2] == pytest.approx(637.1e6 * 5.514 / 3 * 5 / (1 - 0.30253), rel=2e-4)


def test_a_series_converts_there_and_back(rng):
    spans = Spans.monthly("2004-01", 2)
    series = make_series(rng.normal(size=(2, 16)), spans, quantity="stokes", sigma=rng.random((2, 16)))
    water = converted(series, "water_height")
    assert water.attrs["units"] == "cm"
    assert_allclose(converted(water, "stokes").to_dataarray(), series.to_dataarray())
    assert (spans_of(water).end == spans.end).all()
