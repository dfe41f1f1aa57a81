"""The isotropic process: a field whose covariance depends on distance alone (Schuh et al.)."""

from dataclasses import dataclass

import numpy as np

from graceflow.base.arrays import Floats
from graceflow.covariance.interface import Covariance
from graceflow.sphere.grids import Grid
from graceflow.sphere.harmonics import coefficient_count, max_degree_of, per_coefficient


@dataclass(frozen=True, eq=False)
class IsotropicCovariance(Covariance):
    """Independent coefficients that share each degree's variance equally.

    `degree_variances` starts at degree 0; with zeros up to a model's last degree it is the covariance
    of that model's omission error. Functionals may end at a lower degree than the process.
    """

    degree_variances: Floats

    @property
    def max_degree(self) -> int:
        return len(self.degree_variances) - 1

    @property
    def size(self) -> int:
        return coefficient_count(self.max_degree)

    def coefficient_variances(self, max_degree: int) -> Floats:
        """The variance of every coefficient up to a degree."""
        return per_coefficient(self.degree_variances[: max_degree + 1] / (2 * np.arange(max_degree + 1) + 1))

    def band(self, first_degree: int, last_degree: int) -> "IsotropicCovariance":
        """The part of the process in these degrees."""
        kept = self.degree_variances[: last_degree + 1].copy()
        kept[:first_degree] = 0
        return IsotropicCovariance(kept)

    def apply(self, vectors: Floats) -> Floats:
        return vectors * self.coefficient_variances(max_degree_of(vectors))

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return rng.standard_normal((count, self.size)) * np.sqrt(self.coefficient_variances(self.max_degree))

    def variance_map(self, grid: Grid) -> Floats:
        return np.full(grid.shape, self.degree_variances.sum())
