"""Fields whose strength varies by place: isotropic processes times maps that can end at a coast."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import ssyrk

from graceflow.base.arrays import Floats, batches
from graceflow.covariance.interface import Covariance
from graceflow.covariance.isotropic import IsotropicCovariance
from graceflow.sphere.grids import Grid, resampled
from graceflow.sphere.harmonics import (
    coefficient_count,
    degrees_and_orders,
    max_degree_of,
    order_indices,
    signed_orders,
)
from graceflow.sphere.transforms import analyse, grid_tables, synthesise

_FIELDS_AT_ONCE = 64


def product_matrix(factor: Floats, row_degree: int, column_degree: int) -> Floats:
    """The matrix that multiplies a field by a map, from its coefficients to those of the product.

    It equals `analyse(factor * synthesise(x))`, but sums along each row of the map only once for each
    pair of orders. Single precision.
    """
    grid = Grid(180 / len(factor))
    rows = np.flatnonzero(factor.any(axis=1))
    row_legendre, row_waves = grid_tables(grid, row_degree, np.float32)
    column_legendre, column_waves = grid_tables(grid, column_degree, np.float32)
    weighted = (factor * grid.quadrature[:, None])[rows].astype(np.float32)
    by_column = np.empty((coefficient_count(column_degree), len(rows)), np.float32)
    for order in signed_orders(column_degree):
        by_column[order_indices(order, column_degree)] = column_legendre[abs(order)][:, rows]
    # Subnormal numbers would slow every later product down.
    negligible = 1e-12 * np.abs(factor).max()
    column_orders = degrees_and_orders(column_degree)[1] + column_degree
    matrix = np.empty((coefficient_count(row_degree), len(by_column)), np.float32)
    for order, wave in zip(signed_orders(row_degree), row_waves, strict=True):
        pairs = (column_waves @ (weighted * wave).T).take(column_orders, axis=0)
        pairs *= by_column
        block = row_legendre[abs(order)][:, rows] @ pairs.T
        block *= np.abs(block) >= negligible
        matrix[order_indices(order, row_degree)] = block
    return matrix


def _root(process: IsotropicCovariance, max_degree: int | None = None) -> Floats:
    last = process.max_degree if max_degree is None else max_degree
    return np.sqrt(process.coefficient_variances(last)).astype(np.float32)


@dataclass(frozen=True, eq=False)
class ModulatedCovariance(Covariance):
    """The covariance of the coefficients of x = Σ aⱼ·uⱼ + T^½ ∗ (b·w), in single precision.

    Each of the `smooth` parts is a map aⱼ and an independent isotropic process uⱼ of low degree, so that
    correlation ends where the map does. The rough part is white noise w times the map `rough`, given the
    spectrum T of `tail`, whose last degree is the field's. All maps are on one global grid.
    `taper`, a factor for each coefficient, smooths the whole.
    """

    smooth: Sequence[tuple[Floats, IsotropicCovariance]]
    rough: Floats
    tail: IsotropicCovariance
    taper: Floats | None = None

    @property
    def size(self) -> int:
        return self.tail.size

    @property
    def grid(self) -> Grid:
        return Grid(180 / len(self.rough))

    @property
    def _cell_root(self) -> Floats:
        return np.sqrt(self.grid.quadrature[:, None]).astype(np.float32)

    def _tapered(self, vectors: Floats) -> Floats:
        return vectors if self.taper is None else vectors * self.taper[: vectors.shape[-1]]

    def _sources_of(self, maps: Floats, rough: Floats) -> list[Floats]:
        """How much of each independent unit source the functionals k hold: Gᵀ·k, where Σ = G·Gᵀ.

        `maps` is k on the grid, and `rough` is T^½·k.
        """
        sources = [analyse(maps * factor, part.max_degree) * _root(part) for factor, part in self.smooth]
        return [*sources, rough * (self.rough * self._cell_root)]

    def _field_of(self, sources: list[Floats], max_degree: int) -> Floats:
        """G times the sources."""
        field = analyse(sources[-1] * (self.rough / self._cell_root), max_degree)
        field *= _root(self.tail, max_degree)
        maps = np.zeros(sources[-1].shape, np.float32)
        for (factor, part), source in zip(self.smooth, sources, strict=False):
            values = synthesise(source * _root(part), self.grid)
            values *= factor
            maps += values
        return self._tapered(field + analyse(maps, max_degree))

    def variance_and_cross(self, functionals: Floats, max_degree: int) -> tuple[Floats, Floats]:
        """Each functional's variance, and its covariance with the coefficients up to a degree."""
        return variances_and_crosses([self], functionals, max_degree)[self]

    def apply(self, vectors: Floats) -> Floats:
        flat = vectors.reshape(-1, vectors.shape[-1])
        return self.variance_and_cross(flat, max_degree_of(vectors))[1].reshape(vectors.shape)

    def draw(self, rng: np.random.Generator, count: int, max_degree: int | None = None) -> Floats:
        last = self.tail.max_degree if max_degree is None else max_degree
        shapes = [*((part.size,) for _, part in self.smooth), self.grid.shape]
        fields = np.empty((count, coefficient_count(last)), np.float32)
        for batch in batches(count, _FIELDS_AT_ONCE):
            sources = [rng.standard_normal((len(fields[batch]), *shape), np.float32) for shape in shapes]
            fields[batch] = self._field_of(sources, last)
        return fields

    def variance_map(self, grid: Grid) -> Floats:
        """The variance, taking the maps as constant over the short reach of the rough part; untapered."""
        parts = [*self.smooth, (self.rough, self.tail)]
        return resampled(np.sum([a**2 * part.degree_variances.sum() for a, part in parts], axis=0), grid)

    def dense(self, max_degree: int) -> Floats:
        """The matrix of the coefficients up to a degree."""
        root = _root(self.tail, max_degree)
        matrix = product_matrix(self.rough**2, max_degree, max_degree)
        matrix *= root
        matrix *= root[:, None]
        for factor, part in self.smooth:
            half = product_matrix(factor, max_degree, part.max_degree)
            half *= _root(part)
            ssyrk(1, half.T, beta=1, c=matrix.T, trans=1, overwrite_c=True)
        for block in batches(len(matrix), 256):
            matrix[block, block.stop :] = matrix[block.stop :, block].T
            matrix[block, block] = np.tril(matrix[block, block]) + np.tril(matrix[block, block], -1).T
        return self._tapered(self._tapered(matrix).T).T


def variances_and_crosses(
    covariances: Iterable[ModulatedCovariance], functionals: Floats, max_degree: int
) -> dict[ModulatedCovariance, tuple[Floats, Floats]]:
    """`variance_and_cross` of several covariances, which share the functionals' costly synthesis."""
    shape = len(functionals), coefficient_count(max_degree)
    found = {each: (np.empty(len(functionals)), np.empty(shape, np.float32)) for each in covariances}
    for batch in batches(len(functionals), _FIELDS_AT_ONCE):
        some, synthesised = functionals[batch].astype(np.float32), {}
        for each, (variance, cross) in found.items():
            if (key := (each.grid, each.tail, id(each.taper))) not in synthesised:
                tapered = each._tapered(some)
                rough = tapered * _root(each.tail, max_degree_of(some))
                synthesised[key] = synthesise(tapered, each.grid), synthesise(rough, each.grid)
            sources = each._sources_of(*synthesised[key])
            variance[batch] = sum(
                np.vecdot(part, part).reshape(len(some), -1).sum(axis=1) for part in sources
            )
            cross[batch] = each._field_of(sources, max_degree)
    return found
