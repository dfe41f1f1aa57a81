"""The paper's two sets of regions: the largest basins, and the land in 5° cells."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from graceflow.base.arrays import Bools, Floats, Ints
from graceflow.base.notices import notify
from graceflow.sphere.geography import ICE_SHEETS, land, surfaces
from graceflow.sphere.grids import Grid
from graceflow.sphere.regions import Region

_LEAST_LAND = 0.2


def largest_basins(regions: Sequence[Region], count: int) -> list[Region]:
    """The largest regions, the largest first. The built-in ice sheets are no basins."""
    basins = [region for region in regions if not region.name.startswith(ICE_SHEETS)] or list(regions)
    if len(basins) < count:
        notify(f"The covariance study asks for the {count} largest basins, but there are only {len(basins)}.")
    return sorted(basins, key=lambda basin: -basin.area_km2)[:count]


@dataclass(frozen=True, eq=False)
class LandCells:
    """The land part of every cell that is at least a fifth land. `positions` index the flattened grid."""

    grid: Grid
    positions: Ints
    regions: list[Region]
    is_ice: Bools

    @classmethod
    def of(cls, grid: Grid) -> "LandCells":
        cover = surfaces(grid)
        positions = np.flatnonzero(cover.land + cover.ice >= _LEAST_LAND)
        lat, lon = (each.ravel()[positions] for each in grid.points)
        half, pieces = grid.step / 2, shapely.STRtree(shapely.get_parts(land().geometry))
        regions = []
        for north, east in zip(lat, lon, strict=True):
            box = shapely.box(east - half, north - half, east + half, north + half)
            parts = shapely.get_parts(shapely.intersection(pieces.geometries[pieces.query(box)], box))
            name = f"{abs(north):g}°{'NS'[int(north < 0)]} {abs(east):g}°{'EW'[int(east < 0)]}"
            regions.append(Region(name, shapely.multipolygons(parts[shapely.area(parts) > 0])))
        return cls(grid, positions, regions, (cover.ice > cover.land).ravel()[positions])

    def as_map(self, values: Floats) -> Floats:
        """One value a cell on the grid, with NaN at sea."""
        filled = np.full(self.grid.size, np.nan)
        filled[self.positions] = values
        return filled.reshape(self.grid.shape)
