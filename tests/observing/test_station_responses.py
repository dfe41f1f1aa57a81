import numpy as np
import pytest

from graceflow.observing.stations import station_functionals, station_response
from graceflow.sphere.harmonics import harmonics_at, per_coefficient
from graceflow.sphere.loading import prem_love_numbers
from graceflow.sphere.stations import Station


def test_uplift_follows_the_textbook_formula_with_the_earths_mean_density():
    n = np.arange(1, 61)
    expected = 10 * 3 * 1000 / 5513 * prem_love_numbers(60).vertical[1:] / (2 * n + 1)
    assert station_response("gnss", 60)[1:] == pytest.approx(expected, rel=1e-3)


def test_a_gravimeter_on_a_narrow_load_feels_a_bouguer_plate():
    assert station_response("gravimeter", 5000)[-1] == pytest.approx(0.4193, rel=3e-3)


def test_water_pushes_the_ground_down_and_raises_gravity_most_where_it_lies():
    heap = harmonics_at(60, np.array([40.0]), np.array([-120.0]))[0] * per_coefficient(
        np.exp(-np.arange(61) / 10)
    )
    stations = [Station("", kind, 40, lon) for kind in ("gnss", "gravimeter") for lon in (-120, -110)]
    up, up_away, gravity, gravity_away = station_functionals(stations, 60) @ heap
    assert up < 2 * up_away < 0 < 2 * gravity_away < gravity
