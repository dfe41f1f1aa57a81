from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from graceflow.covariance.isotropic import IsotropicCovariance
from graceflow.covariance.modulated import ModulatedCovariance, product_matrix
from graceflow.sphere.grids import Grid, resampled
from graceflow.sphere.transforms import analyse, synthesise

GRID = Grid(6)


@given(st.integers(0, 8), st.integers(0, 8), st.integers(0, 99))
def test_the_product_matrix_equals_synthesis_product_and_analysis(rows, columns, seed):
    factor = np.random.default_rng(seed).standard_normal(GRID.shape) * (GRID.points[0] > -40)
    slow = analyse(factor * synthesise(np.eye((columns + 1) ** 2), GRID), rows).T
    assert_allclose(product_matrix(factor, rows, columns), slow, atol=1e-5)


@pytest.mark.parametrize("taper", [None, np.linspace(1, 0.2, 81, dtype=np.float32)])
def test_matrix_products_and_draws_describe_one_covariance(rng, taper):
    north, rough = (GRID.points[0] > 0).astype(np.float32), rng.uniform(0, 2, GRID.shape).astype(np.float32)
    parts = [(north, IsotropicCovariance(np.ones(4))), (1 - north, IsotropicCovariance(np.ones(3)))]
    covariance = replace(ModulatedCovariance(parts, rough, IsotropicCovariance(np.ones(9))), taper=taper)
    matrix, functionals = covariance.dense(8), rng.standard_normal((5, 81))
    assert_allclose(covariance.apply(functionals), functionals @ matrix, atol=1e-4)
    variances = covariance.variance_and_cross(functionals, 3)[0]
    assert_allclose(variances, np.diag(functionals @ matrix @ functionals.T), rtol=1e-4)
    assert_allclose(np.var(covariance.draw(rng, 3000) @ functionals.T, axis=0), variances, rtol=0.1)


def test_resampling_follows_a_smooth_field_across_the_date_line(rng):
    field = rng.standard_normal(9)
    assert_allclose(
        resampled(synthesise(field, Grid(2)), Grid(1.5))[1:-1], synthesise(field, Grid(1.5))[1:-1], atol=0.01
    )
