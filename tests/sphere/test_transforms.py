from unittest import mock

import numpy as np
import pyshtools
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from graceflow.base.errors import GraceflowError
from graceflow.sphere.grids import Grid, distance_km
from graceflow.sphere.harmonics import (
    coefficient_count,
    degrees_and_orders,
    harmonics_at,
    legendre_by_order,
    sum_by_degree,
)
from graceflow.sphere.transforms import analyse, synthesise


@pytest.mark.parametrize("lat", [-90.0, -33.3, 0.0, 88.9])
def test_legendre_functions_equal_pyshtools(lat):
    peer = pyshtools.legendre.legendre(250, np.sin(np.radians(lat)))
    for order, ours in enumerate(legendre_by_order(250, np.full(70, lat))):
        assert_allclose(ours[:, 0], peer[order:, order], atol=1e-9)


def test_synthesis_equals_pyshtools(rng):
    coefficients, grid = rng.normal(size=coefficient_count(30)), Grid(10)
    degrees, orders = degrees_and_orders(30)
    cilm = np.zeros((2, 31, 31))
    cilm[(orders < 0).astype(int), degrees, np.abs(orders)] = coefficients
    peer = pyshtools.expand.MakeGridPoint(cilm, *(axis.ravel() for axis in grid.points))
    assert_allclose(synthesise(coefficients, grid).ravel(), peer, atol=1e-9)


@given(st.integers(0, 24), st.integers(0, 999))
def test_analysis_undoes_synthesis(max_degree, seed):
    coefficients = np.random.default_rng(seed).normal(size=(2, 3, coefficient_count(max_degree)))
    maps = synthesise(coefficients, Grid.resolving(max_degree))
    assert_allclose(analyse(maps, max_degree), coefficients, atol=1e-11)


@given(st.integers(0, 25), st.sampled_from([4, 12, 20, 90]), st.integers(0, 5))
def test_synthesis_equals_the_sum_at_every_cell(max_degree, step, count):
    coefficients = np.random.default_rng(count).normal(size=(count, coefficient_count(max_degree)))
    grid = Grid(step)
    expected = coefficients @ harmonics_at(max_degree, *(axis.ravel() for axis in grid.points)).T
    with mock.patch("graceflow.sphere.transforms._SPECTRUM_VALUES", 4500):
        assert_allclose(synthesise(coefficients, grid).reshape(count, grid.size), expected, atol=1e-11)


@given(st.floats(-90, 90), st.floats(-360, 360))
def test_harmonics_obey_the_addition_theorem(lat, lon):
    assert_allclose(sum_by_degree(harmonics_at(40, lat, lon)[0] ** 2), 2 * np.arange(41) + 1)


def test_single_precision_is_kept_and_close(rng):
    coefficients = rng.normal(size=(5, coefficient_count(40)))
    single = synthesise(coefficients.astype(np.float32), Grid(3))
    assert single.dtype == np.float32
    assert_allclose(single, synthesise(coefficients, Grid(3)), atol=2e-4)


def test_cell_weights_cover_the_sphere():
    assert Grid(2.5).weights.sum() == pytest.approx(1)
    assert distance_km(0, 170, 0, -100) == pytest.approx(np.pi / 2 * 6371)


def test_a_step_that_does_not_divide_the_sphere_is_refused():
    with pytest.raises(GraceflowError, match="does not divide"):
        Grid(0.7)
