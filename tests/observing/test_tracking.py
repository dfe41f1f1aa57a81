import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from graceflow.base.errors import GraceflowError
from graceflow.observing.normals import range_rate_normals
from graceflow.observing.orbit import Orbit
from graceflow.observing.recovery import recover
from graceflow.observing.repeat_normals import repeat_normals
from graceflow.observing.tracking import RangeRates
from graceflow.sphere.constants import RADIUS
from graceflow.sphere.grids import distance_km, lat_lon_of
from graceflow.sphere.harmonics import coefficient_count, harmonics_at, per_coefficient


def design_matrix(orbit, seconds, max_degree):
    lat, lon = orbit.ground_tracks(seconds)
    difference = harmonics_at(max_degree, lat[1], lon[1]) - harmonics_at(max_degree, lat[0], lon[0])
    difference[:, :4] = 0
    return difference * per_coefficient(orbit.attenuation(max_degree)) / orbit.speed_m_per_s


def test_operator_equals_the_design_matrix(rng):
    orbit, seconds = Orbit(node_lon_deg=40, phase_deg=10), np.arange(500) * 37.0
    operator, matrix = RangeRates(orbit, seconds, 20), design_matrix(orbit, seconds, 20)
    stokes, rates = rng.standard_normal(coefficient_count(20)), rng.standard_normal(500)
    pairs = (operator.forward(stokes), matrix @ stokes), (operator.adjoint(rates), rates @ matrix)
    for fast, plain in pairs:
        assert_allclose(fast, plain, atol=1e-7 * np.abs(plain).max())


def test_adjoint_is_the_transpose(rng):
    operator = RangeRates(Orbit(), np.arange(5000) * 30.0, 60)
    stokes, rates = rng.standard_normal(coefficient_count(60)), rng.standard_normal(5000)
    assert operator.forward(stokes) @ rates == pytest.approx(stokes @ operator.adjoint(rates), rel=1e-9)


def test_order_blocks_are_the_normals_of_an_even_ground_track():
    orbit = Orbit().repeating(46, 3)
    matrix = design_matrix(orbit, np.arange(46 * 100) / 100 * orbit.period_s, 15)
    normals = matrix.T @ matrix / len(matrix)
    assert_allclose(range_rate_normals(15, orbit).dense(), normals, atol=1e-6 * normals.max())


def test_orbit_follows_grace_follow_on_for_a_day(real_data):
    def read(satellite):
        with gzip.open(real_data / "orbits" / f"GRACE-{satellite}_59412_orbit_trf.orb.gz", "rt") as file:
            return np.loadtxt(file.read().split("end_of_header")[1].splitlines())

    leading, trailing = read("C"), read("D")
    seconds = (leading[:, 0] - leading[0, 0]) * 86400 + leading[:, 1] - leading[0, 1]
    middle = (leading[:, 2:5] + trailing[:, 2:5]) / 2
    lat, lon = lat_lon_of(middle)
    separation_km = np.linalg.norm(leading[:, 2:5] - trailing[:, 2:5], axis=1).mean() / 1e3
    assert lat.max() == pytest.approx(Orbit().inclination_deg, abs=0.05)
    assert separation_km == pytest.approx(Orbit().separation_km, abs=50)

    nodes = np.flatnonzero((lat[:-1] < 0) & (lat[1:] >= 0))
    crossings = seconds[nodes] - 10 * lat[nodes] / (lat[nodes + 1] - lat[nodes])
    period_s = np.diff(crossings).mean()
    altitude_km = (np.linalg.norm(middle, axis=1).mean() - RADIUS) / 1e3
    assert Orbit(altitude_km).period_s == pytest.approx(period_s, rel=1e-3)

    # With the period matched, what is left is the real orbit's eccentricity.
    altitude_km = brentq(lambda km: Orbit(km).period_s - period_s, 400, 600)
    orbit = Orbit(altitude_km, separation_km=separation_km, node_lon_deg=lon[nodes[0]])
    model_lat, model_lon = orbit.ground_tracks(seconds - crossings[0])
    for which, real in enumerate((trailing, leading)):
        apart = distance_km(model_lat[which], model_lon[which], *lat_lon_of(real[:, 2:5]))
        assert apart.max() < 60


@pytest.mark.parametrize(("revolutions", "days"), [(15, 1), (46, 3)])
def test_repeat_blocks_are_the_normals_of_a_short_repeat(revolutions, days):
    orbit = Orbit(node_lon_deg=11).repeating(revolutions, days)
    matrix = design_matrix(orbit, np.arange(revolutions * 112) / 112 * orbit.period_s, 24)
    normals, found = matrix.T @ matrix / len(matrix), np.zeros((625, 625))
    for positions, block in repeat_normals(24, orbit, revolutions):
        found[np.ix_(positions, positions)] = block
    assert_allclose(found, normals, atol=1e-6 * normals.max())
    assert np.abs(range_rate_normals(24, orbit).dense() - normals).max() > 1e-3 * normals.max()


@pytest.mark.parametrize("damped", [False, True])
def test_recovery_equals_dense_least_squares(rng, damped):
    orbit = Orbit().repeating(31, 2)
    seconds = np.delete(np.arange(31 * 80) / 80 * orbit.period_s, slice(300, 330))
    matrix = design_matrix(orbit, seconds, 16)[:, 4:]
    observed = matrix @ (1e-9 * rng.standard_normal(285)) + 1e-7 * rng.standard_normal(len(seconds))
    damping = 0.01 * np.sum(matrix**2, axis=0) * damped
    cofactors = np.linalg.inv(matrix.T @ matrix + np.diag(damping))
    operator, normals = RangeRates(orbit, seconds, 16), repeat_normals(16, orbit, 31)
    found = recover(operator, observed, normals, 1e-12, np.pad(damping, (4, 0)))
    plain = cofactors @ matrix.T @ observed
    sigma = np.sqrt(np.diagonal(cofactors) * np.sum((observed - matrix @ plain) ** 2) / (len(seconds) - 285))
    assert_allclose(found.stokes[4:] / sigma, plain / sigma, atol=1e-3)
    assert np.median(found.sigma[4:] / sigma) == pytest.approx(1, abs=0.02)


def test_too_few_range_rates_are_refused():
    orbit = Orbit().repeating(46, 3)
    with pytest.raises(GraceflowError, match="do not determine"):
        recover(RangeRates(orbit, np.arange(50) * 60.0, 10), np.ones(50), repeat_normals(10, orbit, 46), 1e-3)
