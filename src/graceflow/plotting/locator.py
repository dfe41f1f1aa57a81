"""Outlines as SVG paths on a small map of the world, for picking a region on the report's page."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from graceflow.base.arrays import Floats, Ints
from graceflow.plotting.views import WORLD
from graceflow.sphere.geography import land
from graceflow.sphere.regions import Region

_HALF_WIDTH = 1000


def _on_map(lon_lat: Floats) -> Ints:
    x, y = WORLD.project(lon_lat[:, 1], lon_lat[:, 0])
    return np.round(np.column_stack([x, -y]) * _HALF_WIDTH / WORLD.extent[1]).astype(int)


def _path(geometry: shapely.Geometry) -> str:
    rings = shapely.get_rings(shapely.get_parts(shapely.simplify(geometry, 0.2)))
    corners = [_on_map(shapely.get_coordinates(ring))[:-1] for ring in shapely.segmentize(rings, 10)]
    return "".join(f"M{' '.join(map(str, ring.ravel()))}Z" for ring in corners if np.ptp(ring, axis=0).all())


def locator_shapes(regions: Sequence[Region]) -> dict[str, Any]:
    """The map's `box`, the path of the `land`, and for each region its `path` and a point inside it."""
    half_height = int(np.ceil(_HALF_WIDTH * WORLD.aspect))
    inside = _on_map(
        shapely.get_coordinates(shapely.point_on_surface([region.geometry for region in regions]))
    )
    return {
        "box": f"{-_HALF_WIDTH} {-half_height} {2 * _HALF_WIDTH} {2 * half_height}",
        "land": _path(land().geometry),
        "regions": [
            {"path": _path(region.geometry), "cx": x, "cy": y}
            for region, (x, y) in zip(regions, inside.tolist(), strict=True)
        ],
    }
