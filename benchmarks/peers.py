"""The peers' own ways to hold coefficients and to make maps, called as their manuals advise."""

from typing import Any

import numpy as np

from graceflow.base.arrays import Floats
from graceflow.sphere.grids import Grid
from graceflow.sphere.harmonics import degrees_and_orders, max_degree_of

GRAVITY_TOOLKIT = {"against": "gravity-toolkit", "needs": "gravity_toolkit"}
SAGEA = {"against": "SaGEA", "needs": "sagea"}
PYSHTOOLS = {"against": "pyshtools", "needs": "pyshtools"}
DUCC = {"against": "ducc0", "needs": "ducc0"}


def triangles(fields: Floats) -> Floats:
    """(fields, cos or sin, degree, order), as pyshtools and gravity-toolkit hold coefficients."""
    last = max_degree_of(fields)
    degrees, orders = degrees_and_orders(last)
    arrays = np.zeros((len(fields), 2, last + 1, last + 1))
    arrays[:, (orders < 0).astype(int), degrees, np.abs(orders)] = fields
    return arrays


def complex_coefficients(fields: Floats) -> Floats:
    """ducc0's: orthonormal, with the Condon–Shortley phase, order after order."""
    arrays = triangles(fields)
    orders, degrees = np.triu_indices(arrays.shape[-1])
    scale = np.sqrt(4 * np.pi) * np.where(orders == 0, 1, (-1.0) ** orders / np.sqrt(2))
    return np.ascontiguousarray((arrays[:, 0] - 1j * arrays[:, 1])[:, degrees, orders] * scale)


def ducc_maps(alm: Floats, max_degree: int, grid: Grid) -> Floats:
    from ducc0.sht import synthesis_2d

    maps, first_lon = np.empty((len(alm), *grid.shape), alm.real.dtype), np.radians(grid.lon[0])
    for field, target in zip(alm[:, None], maps[:, None], strict=True):
        synthesis_2d(alm=field, map=target, spin=0, lmax=max_degree, geometry="F1", phi0=first_lon)
    return maps[:, ::-1]


def toolkit_harmonics(arrays: Floats) -> Any:
    """gravity-toolkit's series, from `triangles`."""
    from gravity_toolkit import harmonics

    series = harmonics(lmax=arrays.shape[-1] - 1, mmax=arrays.shape[-1] - 1)
    series.clm, series.slm = np.moveaxis(arrays, 0, -1).copy()
    series.time = series.month = np.arange(len(arrays))
    return series


def toolkit_maps(arrays: Floats, grid: Grid) -> Floats:
    """Maps from `triangles`. The Legendre functions are made once."""
    from gravity_toolkit import harmonic_summation, plm_holmes

    last = arrays.shape[-1] - 1
    legendre = plm_holmes(last, np.sin(np.radians(grid.lat)))[0]
    return np.array(
        [harmonic_summation(c, s, grid.lon, grid.lat, LMAX=last, PLM=legendre).T for c, s in arrays]
    )
