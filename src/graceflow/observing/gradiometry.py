"""Normal matrices of a gravity gradiometer, in order blocks."""

import numpy as np

from graceflow.observing.orbit import Orbit
from graceflow.sphere.harmonics import legendre_by_order
from graceflow.sphere.order_blocks import OrderBlocks

GOCE_ORBIT = Orbit(altitude_km=255.0, inclination_deg=96.7, separation_km=0.0)
_EOTVOS = 1e-9


def radial_gradient_normals(max_degree: int, orbit: Orbit = GOCE_ORBIT) -> OrderBlocks:
    """The normal matrix of Stokes coefficients, for one radial gradient of unit weight (in Eötvös).

    V_rr is (n + 1)(n + 2) / r² times the potential of degree n. As for range rates, the mean over one
    revolution gives each block, and degrees 0 and 1 are not observed.
    """
    samples = 2 * max_degree + 2
    lat = orbit.ground_tracks(np.arange(samples) / samples * orbit.period_s)[0][0]
    degrees = np.arange(max_degree + 1)
    to_gradient = orbit.attenuation(max_degree) * (degrees + 1) * (degrees + 2) / orbit.radius_m**2 / _EOTVOS
    to_gradient[:2] = 0
    blocks = []
    for order, legendre in enumerate(legendre_by_order(max_degree, lat)):
        partials = to_gradient[order:, None] * legendre
        blocks.append(partials @ partials.T / (samples * (2 if order else 1)))
    return OrderBlocks.build(max_degree, blocks.__getitem__)
