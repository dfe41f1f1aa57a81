import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from graceflow.sphere.harmonics import degrees_and_orders, signed_orders
from graceflow.sphere.order_blocks import OrderBlocks


def random_blocks(rng, last, is_shared):
    def block(order):
        return rng.standard_normal((last + 1 - abs(order),) * 2)

    return (
        OrderBlocks.build(last, block)
        if is_shared
        else OrderBlocks({m: block(m) for m in signed_orders(last)})
    )


@given(st.integers(0, 7), st.booleans(), st.booleans(), st.integers(0, 2**32))
def test_every_operation_equals_that_of_the_dense_matrix(last, is_a_shared, is_b_shared, seed):
    rng = np.random.default_rng(seed)
    a, b = random_blocks(rng, last, is_a_shared), random_blocks(rng, last, is_b_shared)
    dense, vectors, lower = a.dense(), rng.standard_normal((2, 3, a.size)), rng.integers(last + 1)
    factors, kept = vectors[0, 0], (lower + 1) ** 2
    for ours, expected in [
        ((a @ b).dense(), dense @ b.dense()),
        ((a + b).dense(), dense + b.dense()),
        (a.T.dense(), dense.T),
        (a.map(np.linalg.inv).dense() @ dense, np.eye(a.size)),
        (a.scaled(factors).dense(), factors[:, None] * dense * factors),
        (a.scaled(3.0).dense(), 9 * dense),
        (a.truncated(lower).dense(), dense[:kept, :kept]),
        (a.apply(vectors), vectors @ dense.T),
        (a.apply(factors), dense @ factors),
        (a.diagonal(), np.diagonal(dense)),
        (OrderBlocks.from_diagonal(factors).dense(), np.diag(factors)),
        (OrderBlocks.from_diagonal(factors).apply(vectors), vectors * factors),
    ]:
        assert_allclose(ours, expected, atol=1e-9)


def test_only_coefficients_of_one_signed_order_are_coupled(rng):
    orders = degrees_and_orders(5)[1]
    assert_array_equal(random_blocks(rng, 5, True).dense() != 0, orders[:, None] == orders)


def test_single_precision_is_kept(rng):
    assert random_blocks(rng, 2, True).apply(np.ones(9, np.float32)).dtype == np.float32


def test_a_vector_of_another_degree_is_refused(rng):
    with pytest.raises(ValueError, match="expected 9 coefficients, got 16"):
        random_blocks(rng, 2, True).apply(np.ones(16))
