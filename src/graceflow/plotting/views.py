"""Map projections, forward for outlines and inverse for images. All are for the sphere, in degrees."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from graceflow.base.arrays import Floats
from graceflow.sphere.grids import lat_lon_of, unit_vectors


def wrapped(lon: Floats, centre: float = 0.0) -> Floats:
    """Longitudes brought to within 180° of a centre."""
    return lon - 360 * np.round((lon - centre) / 360)


class View(ABC):
    """A projection and the part of the Earth that it shows."""

    @property
    @abstractmethod
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top in map coordinates."""

    @abstractmethod
    def project(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        """Map coordinates x and y."""

    @abstractmethod
    def locate(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude; NaN off the Earth."""

    @property
    def stretch(self) -> float:
        """Length on paper of a unit of y over that of a unit of x."""
        return 1.0

    @property
    def straight_deg(self) -> float:
        """Length of an edge that is still straight on the map, and short beside its size."""
        return 2.0

    @property
    def aspect(self) -> float:
        """Height over width on paper."""
        left, right, bottom, top = self.extent
        return self.stretch * (top - bottom) / (right - left)


def _equal_earth(lat: Floats) -> tuple[Floats, Floats]:
    """x per degree of longitude, and y (Šavrič, Patterson and Jenny 2019)."""
    northing = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
    theta = np.arcsin(np.sqrt(3) / 2 * np.sin(np.radians(lat)))
    return np.radians(2 / np.sqrt(3) * np.cos(theta) / northing.deriv()(theta)), northing(theta)


@dataclass(frozen=True)
class World(View):
    """The whole Earth in the Equal Earth projection, which keeps areas."""

    centre_lon: float = 0.0

    @property
    def extent(self) -> tuple[float, float, float, float]:
        width, y = _equal_earth(np.array([0.0, 90.0]))
        return -180 * width[0], 180 * width[0], -y[1], y[1]

    def project(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        width, y = _equal_earth(lat)
        return width * wrapped(lon - self.centre_lon), y

    def locate(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        table = np.linspace(-90, 90, 1441)
        widths, northings = _equal_earth(table)
        east = x / np.interp(y, northings, widths)
        off = np.where(np.abs(east) <= 180, 0, np.nan)
        return np.interp(y, northings, table) + off, wrapped(east + self.centre_lon) + off


@dataclass(frozen=True)
class Box(View):
    """A range of longitudes and latitudes, true to shape in its middle. `east` may exceed 180."""

    west: float
    east: float
    south: float
    north: float

    @property
    def extent(self) -> tuple[float, float, float, float]:
        return self.west, self.east, self.south, self.north

    @property
    def stretch(self) -> float:
        return float(1 / np.cos(np.radians((self.south + self.north) / 2)))

    @property
    def straight_deg(self) -> float:
        return min(2.0, (self.east - self.west) / 4, (self.north - self.south) / 4)

    def project(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        return wrapped(lon, (self.west + self.east) / 2), lat

    def locate(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return y, wrapped(x)


@dataclass(frozen=True)
class Azimuthal(View):
    """A square around a point, in Lambert's equal-area projection; for ice sheets and the poles."""

    lat: float
    lon: float
    radius_deg: float = 30.0

    @property
    def extent(self) -> tuple[float, float, float, float]:
        half = float(2 * np.sin(np.radians(self.radius_deg) / 2))
        return -half, half, -half, half

    @property
    def _east_north_up(self) -> Floats:
        return unit_vectors(np.array([0, self.lat + 90, self.lat]), self.lon + np.array([90, 0, 0]))

    def project(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        east, north, up = np.moveaxis(unit_vectors(lat, lon) @ self._east_north_up.T, -1, 0)
        factor = np.sqrt(2 / np.maximum(1 + up, 1e-12))
        return factor * east, factor * north

    def locate(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        squared = np.where(x**2 + y**2 <= 4, x**2 + y**2, np.nan)
        factor = np.sqrt(1 - squared / 4)
        return lat_lon_of(np.stack([factor * x, factor * y, 1 - squared / 2], axis=-1) @ self._east_north_up)


WORLD = World()
