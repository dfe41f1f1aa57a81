import numpy as np
from numpy.testing import assert_allclose

from graceflow.observing.gradiometry import GOCE_ORBIT, radial_gradient_normals
from graceflow.sphere.constants import GM, RADIUS
from graceflow.sphere.harmonics import degrees_and_orders, harmonics_at


def test_order_blocks_equal_the_normals_of_a_whole_repeat_cycle():
    orbit, degrees = GOCE_ORBIT.repeating(16, 1), degrees_and_orders(6)[0]
    lat, lon = orbit.ground_tracks(np.arange(2000) / 2000 * 16 * orbit.period_s)
    above, here, below = (GM / r * (RADIUS / r) ** degrees for r in orbit.radius_m + np.array([500, 0, -500]))
    design = harmonics_at(6, lat[0], lon[0]) * (degrees >= 2) * (above - 2 * here + below) / 500**2 * 1e9
    dense = design.T @ design / 2000
    assert_allclose(radial_gradient_normals(6, orbit).dense(), dense, atol=1e-6 * dense.max())
