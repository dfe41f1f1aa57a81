"""Where a field is asked for: at points, as means over lattices of points, or as means over outlines."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from graceflow.base.arrays import Floats
from graceflow.base.errors import GraceflowError
from graceflow.covariance.isotropic import IsotropicCovariance
from graceflow.covariance.outline_integrals import regional_covariance, regional_variances
from graceflow.sphere.grids import unit_vectors
from graceflow.sphere.harmonics import coefficient_count, harmonics_at, legendre_by_order, order_indices
from graceflow.sphere.regions import Region, mean_functionals


class Places(ABC):
    """Linear functionals that are defined to any degree."""

    kind: ClassVar[str]
    damping: ClassVar[int]
    """The functionals take n to the power −`damping` of a high degree's variance."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def functionals(self, max_degree: int, which: slice = slice(None)) -> Floats:
        """(places, coefficients) up to a degree."""

    @abstractmethod
    def covariance(self, process: IsotropicCovariance, remainder: float = 0.0) -> Floats:
        """Their covariance matrix. `remainder` is the point variance above the process's last degree."""

    def variances(self, process: IsotropicCovariance, remainder: float = 0.0) -> Floats:
        """The diagonal of `covariance`."""
        return np.diagonal(self.covariance(process, remainder))


class Points(Places):
    """Values at points, given in degrees."""

    kind = "at a point"
    damping = 0

    def __init__(self, lat_deg: Floats | Sequence[float] | float, lon_deg: Floats | Sequence[float] | float):
        lat, lon = np.broadcast_arrays(np.asarray(lat_deg, float), np.asarray(lon_deg, float))
        self.lat_deg, self.lon_deg = lat.ravel(), lon.ravel()
        if not (np.all(np.abs(lat) <= 90) and np.all(np.abs(lon) <= 360)):
            raise GraceflowError(
                "Latitudes must lie within ±90° and longitudes within ±360°. Are they swapped?"
            )

    def __len__(self) -> int:
        return len(self.lat_deg)

    def functionals(self, max_degree: int, which: slice = slice(None)) -> Floats:
        return harmonics_at(max_degree, self.lat_deg[which], self.lon_deg[which])

    def covariance(self, process: IsotropicCovariance, remainder: float = 0.0) -> Floats:
        matrix = process.between_points(self.lat_deg, self.lon_deg)
        directions = unit_vectors(self.lat_deg, self.lon_deg).round(12)
        label = np.unique(directions, axis=0, return_inverse=True)[1]
        matrix[label[:, None] == label] += remainder
        return matrix

    def variances(self, process: IsotropicCovariance, remainder: float = 0.0) -> Floats:
        return np.full(len(self), process.degree_variances.sum() + remainder)


@dataclass(frozen=True)
class Squares(Places):
    """Plain means of the points of a lattice that lie within half a side of 0° N, 0° E (Schuh et al.)."""

    sides_deg: Sequence[float]
    step_deg: float = 0.1

    kind = "at the points of a lattice"
    damping = 0

    def __len__(self) -> int:
        return len(self.sides_deg)

    def _axes(self) -> list[Floats]:
        reaches = [int(side / 2 / self.step_deg + 1e-9) for side in self.sides_deg]
        return [self.step_deg * np.arange(-reach, reach + 1) for reach in reaches]

    def functionals(self, max_degree: int, which: slice = slice(None)) -> Floats:
        axes = self._axes()[which]
        # The squares are symmetric about the meridian, so the sine terms vanish.
        functionals = np.zeros((len(axes), coefficient_count(max_degree)))
        for row, axis in zip(functionals, axes, strict=True):
            for order, legendre in enumerate(legendre_by_order(max_degree, axis)):
                along_lon = np.cos(order * np.radians(axis)).mean()
                row[order_indices(order, max_degree)] = legendre.mean(axis=1) * along_lon
        return functionals

    def covariance(self, process: IsotropicCovariance, remainder: float = 0.0) -> Floats:
        axes = self._axes()
        widest = max(axes, key=len)
        points = Points(widest[:, None], widest)
        inside = np.array([np.isin(points.lat_deg, axis) & np.isin(points.lon_deg, axis) for axis in axes])
        weights = inside / inside.sum(axis=1, keepdims=True)
        return weights @ points.covariance(process, remainder) @ weights.T


@dataclass(frozen=True)
class Outlines(Places):
    """Means over regions, weighted by area. Waves of a kilometre, the `remainder`, cancel in them."""

    regions: Sequence[Region]

    kind = "over a region"
    damping = 3

    def __len__(self) -> int:
        return len(self.regions)

    def functionals(self, max_degree: int, which: slice = slice(None)) -> Floats:
        return mean_functionals(self.regions[which], max_degree)

    def covariance(self, process: IsotropicCovariance, remainder: float = 0.0) -> Floats:
        return regional_covariance(process, self.regions)

    def variances(self, process: IsotropicCovariance, remainder: float = 0.0) -> Floats:
        return regional_variances(process, self.regions)
