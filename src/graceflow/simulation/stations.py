"""Daily series of GNSS stations and gravimeters on a simulated load."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graceflow.base.arrays import Floats
from graceflow.base.seeds import random_stream
from graceflow.observing.stations import station_functionals
from graceflow.sphere.epochs import DAY, Spans, years_of
from graceflow.sphere.harmonics import max_degree_of
from graceflow.sphere.persistence import with_persistence
from graceflow.sphere.seasons import seasonal_design
from graceflow.sphere.stations import Kind, Station


class _Errors(NamedTuple):
    """Standard deviations in mm or µGal. Those that persist come with their time scale in years."""

    daily: float
    own: tuple[tuple[float, float], ...]
    common: tuple[float, float]
    terms: tuple[float, ...]  # offset, drift a year, and seasons that are not loading


_ERRORS: dict[Kind, _Errors] = {
    # Like the Nevada Geodetic Laboratory's series in California: 3 mm off GRACE a month, mostly in common.
    "gnss": _Errors(3.2, ((1.2, 0.1), (1.0, 1.0)), (2.5, 0.3), (100, 1, 1, 1, 0.5, 0.5)),
    # The instrument is quiet, but 5 cm of water right under it, which no map resolves, pull 2 µGal.
    "gravimeter": _Errors(0.3, ((2.0, 0.3),), (0.2, 0.1), (100, 2, 2, 2, 0.5, 0.5)),
}
_SHARE_OF_DAYS = 0.9


def scattered_stations(
    kind: Kind, count: int, lat: Floats, lon: Floats, step: float, seed: int
) -> list[Station]:
    """Positions at random within the cells that have these centres."""
    rng = random_stream(seed, "station sites", kind)
    cells = rng.choice(len(lat), count, replace=count > len(lat))
    places = np.column_stack([lat[cells], lon[cells]]) + step * rng.uniform(-0.5, 0.5, (count, 2))
    return [Station(f"{kind} {number}", kind, *place.tolist()) for number, place in enumerate(places, 1)]


def simulate_stations(stations: Sequence[Station], load: Floats, spans: Spans, seed: int) -> list[Station]:
    """Series for these stations: on most days, the effect of that epoch's unfiltered load, and errors."""
    if not stations:
        return []
    days = np.rint(spans.days).astype(int)
    epoch = np.repeat(np.arange(len(spans)), days)
    times = spans.start[epoch] + np.concatenate([np.arange(count) for count in days]) * DAY + DAY // 2
    order = np.argsort(times, kind="stable")
    epoch, times, design = epoch[order], times[order], seasonal_design(years_of(times[order]))

    def lasting(rng: np.random.Generator, sigma: float, time_scale: float) -> Floats:
        return sigma * with_persistence(rng.standard_normal(len(spans)), spans.years, time_scale)

    simulated = []
    for station, effect in zip(
        stations, station_functionals(stations, max_degree_of(load)) @ load.T, strict=True
    ):
        errors, rng = _ERRORS[station.kind], random_stream(seed, "station", station.kind, station.name)
        common = lasting(random_stream(seed, "network", station.kind), *errors.common)
        slow = effect + common + sum(lasting(rng, *each) for each in errors.own)
        values = slow[epoch] + design @ rng.normal(0, errors.terms) + rng.normal(0, errors.daily, len(times))
        kept = rng.random(len(times)) < _SHARE_OF_DAYS
        simulated.append(
            replace(station, times=times[kept], values=values[kept], sigma=np.full(kept.sum(), errors.daily))
        )
    return simulated
