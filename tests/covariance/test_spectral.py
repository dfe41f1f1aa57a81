import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from graceflow.covariance.isotropic import IsotropicCovariance
from graceflow.covariance.spectral import DenseCovariance, DiagonalCovariance, OrderBlockCovariance
from graceflow.sphere.grids import Grid
from graceflow.sphere.harmonics import harmonics_at, signed_orders
from graceflow.sphere.order_blocks import OrderBlocks


def singular(rng, size):
    root = rng.standard_normal((size, max(size - 1, 1)))
    return root @ root.T


def diagonal(rng, last):
    variances = rng.uniform(0, 2, (last + 1) ** 2)
    return DiagonalCovariance(variances), np.diag(variances)


def in_order_blocks(rng, last):
    blocks = OrderBlocks({m: singular(rng, last + 1 - abs(m)) for m in signed_orders(last)})
    return OrderBlockCovariance(blocks), blocks.dense()


def dense(rng, last):
    matrix = singular(rng, (last + 1) ** 2)
    return DenseCovariance(matrix), matrix


def isotropic(rng, last):
    each, counts = rng.uniform(0, 2, last + 1), 2 * np.arange(last + 1) + 1
    return IsotropicCovariance(each * counts), np.diag(np.repeat(each, counts))


@pytest.mark.parametrize("kind", [diagonal, in_order_blocks, dense, isotropic])
@given(last=st.integers(0, 7), step=st.sampled_from([12, 30, 90]), seed=st.integers(0, 2**32))
def test_every_answer_is_that_of_the_full_matrix(kind, last, step, seed):
    rng, grid = np.random.default_rng(seed), Grid(step)
    covariance, matrix = kind(rng, last)
    functionals = rng.standard_normal((3, covariance.size))
    rows, columns = rng.integers(covariance.size, size=(2, 4))
    at_cells = harmonics_at(last, *(axis.ravel() for axis in grid.points))
    for ours, expected in [
        (covariance.between(functionals), functionals @ matrix @ functionals.T),
        (covariance.variance(functionals), np.diagonal(functionals @ matrix @ functionals.T)),
        (covariance.block(rows, columns), matrix[np.ix_(rows, columns)]),
        (covariance.sigma_map(grid).ravel() ** 2, ((at_cells @ matrix) * at_cells).sum(axis=1)),
    ]:
        assert_allclose(ours, expected, atol=1e-9)


@pytest.mark.parametrize("kind", [diagonal, in_order_blocks, dense])
def test_a_filter_acts_on_both_sides(kind, rng):
    covariance, matrix = kind(rng, 4)
    operator = OrderBlocks.build(4, lambda order: rng.standard_normal((5 - order, 5 - order)))
    expected = operator.dense() @ matrix @ operator.dense().T
    assert_allclose(covariance.filtered(operator).apply(np.eye(25)), expected, atol=1e-10)
    assert_allclose(covariance.diagonal(), np.diagonal(matrix))


@pytest.mark.parametrize("kind", [diagonal, in_order_blocks, dense])
def test_draws_have_the_covariance_even_if_it_is_singular(kind, rng):
    covariance, matrix = kind(rng, 3)
    fields, sigma = covariance.draw(rng, 20_000), np.sqrt(np.diagonal(matrix))
    assert_allclose((fields.T @ fields / 20_000 - matrix) / np.outer(sigma, sigma), 0, atol=0.04)
