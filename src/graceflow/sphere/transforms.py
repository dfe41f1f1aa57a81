"""Synthesis on a grid and analysis from it, as one matrix product an order over many fields."""

from functools import lru_cache
from typing import Any

import numpy as np

from graceflow.base.arrays import Floats, batches
from graceflow.sphere.grids import Grid
from graceflow.sphere.harmonics import (
    coefficient_count,
    legendre_by_order,
    max_degree_of,
    order_indices,
    signed_orders,
)

_WORK_ARRAY_VALUES = 4_000_000


@lru_cache(maxsize=6)
def grid_tables(grid: Grid, max_degree: int, dtype: Any = np.float64) -> tuple[list[Floats], Floats]:
    """Legendre functions (degrees, rows) of each order, and cos or sin (signed orders, columns)."""
    legendre = [table.astype(dtype) for table in legendre_by_order(max_degree, grid.lat)]
    for table in legendre:
        # Subnormal numbers slow a matrix product down a hundredfold.
        table[np.abs(table) < 1e-18] = 0
    orders = np.array(signed_orders(max_degree))[:, None]
    angles = np.abs(orders) * np.radians(grid.lon)
    return legendre, np.where(orders < 0, np.sin(angles), np.cos(angles)).astype(dtype)


def _precision(values: Floats) -> Any:
    return np.float32 if values.dtype == np.float32 else np.float64


def synthesise(coefficients: Floats, grid: Grid) -> Floats:
    """Values at the cell centres: (…, coefficients) to (…, lat, lon). Single precision is kept."""
    max_degree, dtype = max_degree_of(coefficients), _precision(coefficients)
    legendre, waves = grid_tables(grid, max_degree, dtype)
    fields = coefficients.reshape(-1, coefficients.shape[-1]).astype(dtype, copy=False)
    rows, columns = grid.shape
    maps = np.empty((len(fields), rows, columns), dtype)
    for batch in batches(len(fields), _WORK_ARRAY_VALUES // (len(waves) * rows)):
        some = fields[batch]
        by_order = np.empty((len(waves), len(some), rows), dtype)
        for order, target in zip(signed_orders(max_degree), by_order, strict=True):
            np.matmul(some[:, order_indices(order, max_degree)], legendre[abs(order)], out=target)
        np.matmul(by_order.reshape(len(waves), -1).T, waves, out=maps[batch].reshape(-1, columns))
    return maps.reshape(*coefficients.shape[:-1], rows, columns)


def analyse(maps: Floats, max_degree: int) -> Floats:
    """Coefficients of global maps: (…, lat, lon) to (…, coefficients). Single precision is kept.

    Exact while the field's degree plus `max_degree` is below the number of rows. It is the adjoint
    of `synthesise` under the grid's quadrature weights.
    """
    rows, columns = maps.shape[-2:]
    grid, dtype = Grid(180 / rows), _precision(maps)
    legendre, waves = grid_tables(grid, max_degree, dtype)
    fields = maps.reshape(-1, rows, columns).astype(dtype, copy=False)
    coefficients = np.empty((len(fields), coefficient_count(max_degree)), dtype)
    for batch in batches(len(fields), _WORK_ARRAY_VALUES // (len(waves) * rows)):
        by_order = (waves @ fields[batch].reshape(-1, columns).T).reshape(len(waves), -1, rows)
        by_order *= grid.quadrature.astype(dtype)
        for order, source in zip(signed_orders(max_degree), by_order, strict=True):
            coefficients[batch, order_indices(order, max_degree)] = source @ legendre[abs(order)].T
    return coefficients.reshape(*maps.shape[:-2], -1)
