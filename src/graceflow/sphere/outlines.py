"""From rings of longitude and latitude, as files give them, to valid polygons within −180…180.

An edge is straight in longitude and latitude and takes the short way round. The exceptions are the edges
of boxes that begin at the map's margin, such as a band from −180 to 180.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from graceflow.base.arrays import Floats
from graceflow.base.errors import GraceflowError

Rings = Sequence[Floats]
"""One polygon: its shell and then its holes, each of shape (vertices, 2)."""

MAX_CROSSINGS = 10_000

_TOLERANCE_DEG = 1e-6
_MAX_TURNS = 3
_LONGEST_PROJECTED_EDGE_M = 20e3


def polygon_on_sphere(parts: Sequence[Rings]) -> shapely.Geometry:
    """The union of the parts, each without its holes, as `Region` needs it. It may be empty.

    Rings may be open, run either way, cross themselves or 180°, use 0…360, or go round a pole, in which
    case they enclose the smaller cap.
    """
    polygons = []
    for shell, *holes in filter(len, parts):
        polygon = _enclosed(shell)
        if holes:
            polygon = polygon.difference(shapely.union_all([_enclosed(hole) for hole in holes]))
        polygons.append(polygon)
    return _areas_of(polygons[0] if len(polygons) == 1 else shapely.union_all(polygons))


def _areas_of(geometry: shapely.Geometry) -> shapely.Geometry:
    """Without the points and lines that cutting leaves."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    parts = parts[shapely.area(parts) > 0]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(list(parts))


def _enclosed(ring: Floats) -> shapely.Geometry:
    if not np.isfinite(ring).all():
        raise GraceflowError("a coordinate is not a finite number")
    if (outside := (np.abs(ring) > [540, 90 + 1e-3]).any(axis=1)).any():
        raise GraceflowError(
            "({:g}, {:g}) is no longitude and latitude. ".format(*ring[outside][0])
            + "Check their order, and that the file declares its coordinate system"
        )
    ring = np.column_stack([ring[:, 0], ring[:, 1].clip(-90, 90)])
    ring = np.vstack([ring, ring[:1]])
    ring = ring[np.append(True, np.diff(ring, axis=0).any(axis=1))[: len(ring)]]
    if len(ring) < 4:
        return shapely.Polygon()
    plane = _unrolled(ring)
    if np.ptp(plane[:, 0]) > 360 * _MAX_TURNS:
        raise GraceflowError(f"a ring winds more than {_MAX_TURNS} times round the globe")
    polygon = shapely.Polygon(plane)
    if not polygon.is_valid:
        _check_crossings(plane)
        polygon = _areas_of(shapely.make_valid(polygon, method="structure", keep_collapsed=False))
    return _folded(polygon)


def _unrolled(ring: Floats) -> Floats:
    """The ring with longitudes that do not jump, and closed along the pole if it goes round one."""
    lon, lat = ring.T
    jumps = _turns_to_add(ring)
    along_pole = np.flatnonzero(np.minimum(np.abs(lat[:-1]), np.abs(lat[1:])) > 90 - _TOLERANCE_DEG)
    if along_pole.size:
        jumps[along_pole] = 0
        jumps[along_pole[np.abs(np.diff(lon))[along_pole].argmax()]] = -jumps.sum()
    turns = np.append(0, np.cumsum(jumps))
    plane = np.column_stack([lon + 360 * turns, lat])
    if not turns[-1]:
        return plane
    pole = 90.0 if np.trapezoid(np.sin(np.radians(lat)), plane[:, 0]) * turns[-1] >= 0 else -90.0
    # From the vertex nearest to the pole, the way there cannot cross the ring.
    first = int(np.argmax(lat[:-1] * pole))
    plane = np.vstack([plane[first:-1], plane[: first + 1] + np.array([360 * turns[-1], 0])])
    return np.vstack([plane, [plane[-1, 0], pole], [plane[0, 0], pole]])


def _turns_to_add(ring: Floats) -> Floats:
    """For each edge, the turns of 360° that make it take the way that is meant."""
    east, north = np.diff(ring, axis=0).T
    turns = np.where(np.abs(east) > 180 + _TOLERANCE_DEG, -np.round(east / 360), 0)
    if not turns.any():
        return turns
    short_way = np.abs(east + 360 * turns)
    # A whole parallel is meant where the ring comes down one margin of the map and goes up the other.
    meridional = np.abs(east) < _TOLERANCE_DEG
    turns_back = (
        np.roll(meridional, 1) & np.roll(meridional, -1) & (np.roll(north, 1) * np.roll(north, -1) < 0)
    )
    turns[(short_way < _TOLERANCE_DEG) & turns_back] = 0
    at_margin = np.isin(ring[:, 0], (0, 360) if ring[:, 0].max() > 180 else (-180, 180))
    from_margin = (at_margin[:-1] | at_margin[1:]) & (short_way > 90)
    if from_margin[turns != 0].all() and np.abs(turns).sum() > abs(turns.sum()):
        turns[:] = 0
    return turns


def _check_crossings(ring: Floats) -> None:
    """Refuse a scribble: the time to repair it grows with its crossings, up to the square of its size."""
    edges = shapely.linestrings(np.stack([ring[:-1], ring[1:]], axis=1))
    tree, crossings, done = shapely.STRtree(edges), 0, 0
    while done < len(edges):
        batch = edges[done : done + min(done + 1, 500)]
        # Every edge meets itself and its two neighbours.
        crossings += tree.query(batch, predicate="intersects").shape[1] - 3 * len(batch)
        done += len(batch)
        if crossings > 2 * MAX_CROSSINGS:
            raise GraceflowError(
                f"a ring crosses itself more often than the limit of {MAX_CROSSINGS:,} times"
            )


def _folded(polygon: shapely.Geometry) -> shapely.Geometry:
    """Cut at 180° and moved into −180…180."""
    west, _, east, _ = polygon.bounds
    if polygon.is_empty or (west >= -180 and east <= 180):
        return polygon
    pieces = []
    for shift in 360 * np.arange(np.floor((west + 180) / 360), np.ceil((east + 180) / 360)):
        piece = _areas_of(polygon.intersection(shapely.box(shift - 180, -90, shift + 180, 90)))
        moved = shapely.transform(piece, lambda points, shift=shift: points - [shift, 0])
        pieces.append(shapely.make_valid(moved, method="structure", keep_collapsed=False))
    return _areas_of(shapely.union_all(pieces))


class Unprojection:
    """Takes rings from a declared coordinate system to longitude and latitude on WGS 84."""

    def __init__(self, crs: str) -> None:
        import pyproj

        try:
            system = pyproj.CRS.from_user_input(crs)
            self._transformer = pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True)
        except (pyproj.exceptions.ProjError, ValueError):
            raise GraceflowError(
                f"the coordinate system {crs[:80]!r} is unknown, or not on the Earth"
            ) from None
        self._metres_per_unit = system.axis_info[0].unit_conversion_factor if system.is_projected else None

    def __call__(self, ring: Floats) -> Floats:
        if self._metres_per_unit and len(ring) > 1:
            if not (np.abs(ring) * self._metres_per_unit < 1e8).all():
                raise GraceflowError("a coordinate lies outside its declared coordinate system")
            # An edge that is straight in the projection is curved in longitude and latitude.
            line = shapely.LineString(np.vstack([ring, ring[:1]]))
            longest = max(_LONGEST_PROJECTED_EDGE_M / self._metres_per_unit, line.length / 20_000)
            ring = shapely.get_coordinates(shapely.segmentize(line, longest))
        points = np.column_stack(self._transformer.transform(ring[:, 0], ring[:, 1]))
        if np.isinf(points).any():
            raise GraceflowError("a coordinate lies outside its declared coordinate system")
        return points
