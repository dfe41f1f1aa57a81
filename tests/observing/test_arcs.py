import numpy as np
import pytest
from numpy.testing import assert_allclose

from graceflow.observing.arcs import ArcNormals, Arcs
from graceflow.observing.orbit import Orbit
from graceflow.observing.tracking import RangeRates


@pytest.mark.parametrize("orbit", [Orbit(phase_deg=10, node_lon_deg=33), Orbit().repeating(46, 3)])
def test_products_equal_the_schur_complement_of_the_full_normal_equations(orbit, rng):
    """Eqs. 36 and 37 of Sabaka et al., with explicit design matrices, and days missing."""
    degree, days, intervals = 5, np.array([0, 1, 3, 400, 409]), np.array([0, 0, 0, 1, 1])
    arcs = Arcs(orbit, 86400.0 * days, intervals, step_s=120)
    expected = np.zeros((2, 36, 36))
    for arc, interval in enumerate(intervals):
        seconds = arcs.seconds(arc)
        tracking = RangeRates(orbit, seconds, degree, accuracy=1e-12)
        design = np.column_stack([tracking.forward(unit) for unit in np.eye(36)])
        along = 2 * np.pi * seconds / orbit.period_s
        own = np.column_stack([np.ones_like(along), np.cos(along), np.sin(along)])
        mixed = own.T @ design
        expected[interval] += design.T @ design - mixed.T @ np.linalg.solve(own.T @ own, mixed)
    stokes = rng.standard_normal((36, 2))
    expected = np.einsum("kij,jk->ik", expected, stokes)
    assert_allclose(ArcNormals(arcs, degree).apply(stokes), expected, atol=1e-9 * np.abs(expected).max())


def test_reduction_removes_a_bias_and_a_wave_of_one_revolution():
    arcs = Arcs(Orbit(), np.array([86400.0 * 7]), np.array([0]), step_s=60)
    along = 2 * np.pi * arcs.seconds(0) / arcs.orbit.period_s
    assert_allclose(arcs.reduced(3 + np.sin(along + 1)), 0, atol=1e-11)
    assert np.std(arcs.reduced(np.sin(5 * along))) == pytest.approx(np.sqrt(0.5), rel=0.01)
