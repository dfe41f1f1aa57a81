"""The investigation, observation and computation areas (Wöhnke et al. 2024, Section 3)."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from graceflow.base.arrays import Bools, Floats, Ints
from graceflow.base.errors import GraceflowError
from graceflow.sphere.constants import MEAN_RADIUS_KM
from graceflow.sphere.grids import Grid, lat_lon_of, unit_vectors
from graceflow.sphere.regions import Region


class Points(NamedTuple):
    """Positions in degrees."""

    lat: Floats
    lon: Floats


@cache
def triangle_vertex_grid(level: int) -> Points:
    """The 10·(level + 1)² + 2 corners of an icosahedron's triangles, each edge cut in level + 1 (Eq. 8)."""
    ring = np.degrees(np.arctan(0.5)) * (-1) ** np.arange(10)
    corners = unit_vectors(np.array([90, *ring, -90]), np.array([0, *range(0, 360, 36), 0]))
    joined = corners @ corners.T > 0.4
    edges = [pair for pair in combinations(range(12), 2) if joined[pair]]
    faces = [trio for trio in combinations(range(12), 3) if joined[np.ix_(trio, trio)].all()]
    parts = level + 1
    on_edge = np.array([(i, parts - i) for i in range(1, parts)]).reshape(-1, 2)
    inside = np.array([(i, j, parts - i - j) for i in range(1, parts) for j in range(1, parts - i)]).reshape(
        -1, 3
    )
    points = [corners]
    for shares, groups in ((on_edge, edges), (inside, faces)):
        # Sines of the shares of an edge's arc space the points evenly along it, and nearly so within a face.
        weights = np.sin(shares / parts * np.arctan(2))
        points += [weights @ corners[list(group)] for group in groups]
    return Points(*lat_lon_of(np.vstack(points)))


def distance_to_km(region: Region, lat: Floats, lon: Floats, within_km: float) -> Floats:
    """Distance to a region: zero inside it, and infinite beyond `within_km`."""
    outline = shapely.get_coordinates(shapely.segmentize(region.geometry, 0.1))
    tree = KDTree(unit_vectors(outline[:, 1], outline[:, 0]), balanced_tree=False, compact_nodes=False)
    chord, _ = tree.query(unit_vectors(lat, lon), distance_upper_bound=within_km / MEAN_RADIUS_KM)
    arc = np.where(np.isfinite(chord), 2 * MEAN_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1)), np.inf)
    return np.where(
        shapely.intersects_xy(region.geometry, lon, lat), 0, np.where(arc > within_km, np.inf, arc)
    )


@dataclass(frozen=True, eq=False)
class Areas:
    """The observation area's `cells` (flat indices of the grid), which of them are `inner`, and the nodes."""

    region: Region
    grid: Grid
    cells: Ints
    inner: Bools
    nodes: Points

    @classmethod
    def around(cls, region: Region, grid: Grid, level: int, margin_km: float) -> "Areas":
        """Cells in the region, cells within one margin of it, and nodes within two."""
        distance = distance_to_km(region, grid.points[0].ravel(), grid.points[1].ravel(), margin_km)
        cells = np.flatnonzero(np.isfinite(distance))
        lat, lon = triangle_vertex_grid(level)
        near = np.isfinite(distance_to_km(region, lat, lon, 2 * margin_km))
        return cls(region, grid, cells, distance[cells] == 0, Points(lat[near], lon[near]))

    @property
    def observation(self) -> Points:
        return Points(*(each.ravel()[self.cells] for each in self.grid.points))

    @property
    def investigation(self) -> Points:
        return Points(*(each[self.inner] for each in self.observation))

    @property
    def weights(self) -> Floats:
        """The shares of the investigation area's cells in its area."""
        weights = np.cos(np.radians(self.investigation.lat))
        return weights / weights.sum()

    def memory_gb(self, epochs: int, stations: int = 0) -> float:
        """An estimate of what the smoother keeps, and of the cells' harmonics and covariances."""
        seen, outputs = len(self.nodes.lat) + stations, 2 * int(self.inner.sum())
        smoother = epochs * seen * (2 * (outputs + seen) + 2 * seen)
        return 0.6 + 8e-9 * (smoother + 4 * len(self.cells) ** 2 + 30_000 * len(self.cells) + 100_000 * seen)

    def check(self, level: int, epochs: int, stations: int, memory_limit_gb: float) -> None:
        """Refuse an area that the basis cannot resolve, or that does not fit in memory."""
        name, nodes = self.region.name, len(self.nodes.lat)
        per_node_km2 = 4 * np.pi * MEAN_RADIUS_KM**2 / len(triangle_vertex_grid(level).lat)
        if self.region.area_km2 < per_node_km2 or nodes < 3:
            raise GraceflowError(
                f"{name} is too small for the basis: it has {self.region.area_km2:,.0f} km², and one basis "
                f"function of level {level} stands for {per_node_km2:,.0f} km². Give a larger outline."
            )
        if not self.inner.any() or len(self.cells) < nodes:
            raise GraceflowError(
                f"{name} is too small for a grid of {self.grid.step:g}°: {self.inner.sum()} cells have their "
                f"centre in it, and {len(self.cells)} observed cells must determine {nodes} basis functions. "
                "Give a larger outline, a finer grid or a lower level."
            )
        if (needed := self.memory_gb(epochs, stations)) > memory_limit_gb:
            raise GraceflowError(
                f"{name} is too large for memory: {nodes:,} basis functions, {len(self.cells):,} cells and "
                f"{epochs} epochs need about {needed:,.1f} GB, and the limit is {memory_limit_gb:g} GB. "
                "Split the area, take a coarser grid or a lower level, or raise the limit."
            )
