"""200 months of degree 60 to a 1° grid. Every tool starts without tables, from coefficients in its layout."""

from collections.abc import Iterator

import numpy as np

from benchmarks import peers
from benchmarks.harness import Row, compare, relative_difference, timed
from graceflow.base.arrays import Floats
from graceflow.sphere.grids import Grid
from graceflow.sphere.harmonics import coefficient_count, harmonics_at
from graceflow.sphere.transforms import grid_tables, synthesise

_DEGREE, _GRID = 60, Grid(1)
_JOB = "Synthesis, 200 months to 1°"


def _ours(fields: Floats) -> Floats:
    grid_tables.cache_clear()
    return synthesise(fields, _GRID)


def _pyshtools(arrays: Floats) -> list[Floats]:
    from pyshtools.expand import MakeGridDH

    return [MakeGridDH(field, lmax=89, sampling=2, lmax_calc=_DEGREE) for field in arrays]


def _sagea(fields: Floats) -> Floats:
    from sagea import SHC

    return SHC(fields).synthesize.to_grid(_GRID.step).value


def run() -> Iterator[Row]:
    fields = np.random.default_rng(1).standard_normal((200, coefficient_count(_DEGREE)))
    arrays, alm = peers.triangles(fields), peers.complex_coefficients(fields)
    ours = timed(lambda: _ours(fields))

    def at_corners(_: Floats, theirs: list[Floats]) -> float:
        """pyshtools' grid has as many points, but on the cells' corners: we evaluate a diagonal of them."""
        steps = np.arange(180)
        expected = fields @ harmonics_at(_DEGREE, 90.0 - steps, 2.0 * steps).T
        return relative_difference(expected, [field[steps, 2 * steps] for field in theirs])

    yield compare(_JOB, ours, peer=lambda: peers.ducc_maps(alm, _DEGREE, _GRID), **peers.DUCC)
    single, single_alm = fields.astype(np.float32), alm.astype(np.complex64)
    yield compare(
        f"{_JOB}, single precision",
        timed(lambda: _ours(single)),
        peer=lambda: peers.ducc_maps(single_alm, _DEGREE, _GRID),
        tolerance=1e-5,
        **peers.DUCC,
    )
    yield compare(_JOB, ours, peer=lambda: _pyshtools(arrays), difference=at_corners, **peers.PYSHTOOLS)
    yield compare(_JOB, ours, peer=lambda: _sagea(fields), **peers.SAGEA)
    yield compare(_JOB, ours, peer=lambda: peers.toolkit_maps(arrays, _GRID), **peers.GRAVITY_TOOLKIT)
