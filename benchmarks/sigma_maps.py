"""σ on a 1° grid from a covariance of degree 60. The baseline propagates it to every cell's harmonics."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.harness import Row, compare, relative_difference, timed
from graceflow.base.arrays import Floats
from graceflow.covariance.interface import Covariance
from graceflow.covariance.spectral import DenseCovariance
from graceflow.observing.normals import least_squares_covariance, range_rate_normals
from graceflow.observing.orbit import Orbit
from graceflow.sphere.grids import Grid
from graceflow.sphere.harmonics import harmonics_at
from graceflow.sphere.transforms import grid_tables

_DEGREE, _GRID = 60, Grid(1)
_SAMPLE = slice(None, None, 101)


def _ours(covariance: Covariance) -> Floats:
    grid_tables.cache_clear()
    return covariance.sigma_map(_GRID)


def _cell_by_cell(covariance: Covariance) -> Floats:
    harmonics = harmonics_at(_DEGREE, *(axis.ravel()[_SAMPLE] for axis in _GRID.points))
    return np.sqrt(covariance.variance(harmonics))


def run() -> Iterator[Row]:
    blocks = least_squares_covariance(range_rate_normals(_DEGREE, Orbit()))
    across_orders = blocks.draw(np.random.default_rng(1), 20)
    full = DenseCovariance(blocks.matrix.dense() + across_orders.T @ across_orders / 20)
    for kind, covariance in (("a full", full), ("an order-block", blocks)):
        yield compare(
            f"σ map at 1° from {kind} covariance of degree 60",
            timed(partial(_ours, covariance)),
            "kᵀΣk for every cell",
            partial(_cell_by_cell, covariance),
            difference=lambda ours, theirs: relative_difference(ours.ravel()[_SAMPLE], theirs),
            share=1 / _SAMPLE.step,
        )
