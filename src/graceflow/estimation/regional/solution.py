"""All estimates of one region that need no truth: from GRACE alone, and with ground stations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graceflow.base.arrays import Floats
from graceflow.base.notices import notify, some_of
from graceflow.estimation.regional.areas import Areas, distance_to_km
from graceflow.estimation.regional.basis import design_matrix, kaula_amplitudes, orthonormal_span
from graceflow.estimation.regional.empirical import Field
from graceflow.estimation.regional.gridded import GriddedSeries
from graceflow.estimation.regional.markov import Prior
from graceflow.estimation.regional.network import Network
from graceflow.estimation.regional.restoring import Seasons, added
from graceflow.estimation.regional.screening import Screened
from graceflow.estimation.regional.structured import StructuredModel
from graceflow.observing.stations import station_functionals
from graceflow.sphere.harmonics import per_coefficient
from graceflow.sphere.loading import LoveNumbers
from graceflow.sphere.stations import Kind, Station

STATION_REACH_KM = 1000.0
"""Stations farther from the region than this tell nothing of it that GRACE does not."""

WITH_STATIONS: dict[str, tuple[Kind, ...]] = {
    "gnss": ("gnss",),
    "gravimetry": ("gravimeter",),
    "stations": ("gnss", "gravimeter"),
}
UNFILTERED = ("unfiltered", *WITH_STATIONS)
"""The variants that estimate the load itself. All others estimate it as the Gaussian filter leaves it."""


@dataclass(frozen=True, eq=False)
class RegionalSolution:
    """Fields (epochs, cells of the investigation area) by variant, and the verdicts on the stations.

    `means` are those over the cells, by area. `noise_factor` is the noise variance that was found, over that
    which the series stated.
    """

    series: GriddedSeries
    variants: dict[str, Field]
    means: dict[str, Field]
    noise_factor: float
    verdicts: list[Screened]


def kaula_span(series: GriddedSeries) -> Floats:
    """The span of basis functions that owe nothing to any series."""
    areas = series.areas
    return orthonormal_span(design_matrix(kaula_amplitudes(series.response), areas.nodes, areas.observation))


def within_reach(stations: Sequence[Station], areas: Areas) -> list[Station]:
    """The stations near enough to the region to matter. A notice names the others."""
    lat, lon = np.array([(station.lat, station.lon) for station in stations]).reshape(-1, 2).T
    near = np.isfinite(distance_to_km(areas.region, lat, lon, STATION_REACH_KM))
    if not near.all():
        names = [station.name for station, kept in zip(stations, near, strict=True) if not kept]
        notify(
            f"Left out, as they are over {STATION_REACH_KM:g} km from {areas.region.name}: {some_of(names)}."
        )
    return [station for station, kept in zip(stations, near, strict=True) if kept]


def _with_stations(network: Network, prior: Prior, restored: Field | None, alone: Field) -> dict[str, Field]:
    """A variant for each kind that has usable stations, and `stations` in any case."""
    by_kinds: dict[tuple[Kind, ...], Field] = {(): alone}
    variants = {}
    for name, wanted in WITH_STATIONS.items():
        kinds = tuple(kind for kind in wanted if kind in network.kinds)
        if kinds not in by_kinds:
            by_kinds[kinds] = added(network.estimate(prior, kinds), restored)
        if kinds or name == "stations":
            variants[name] = by_kinds[kinds]
    return variants


def solve_region(
    series: GriddedSeries,
    stations: Sequence[Station] = (),
    *,
    load_degree: int = 180,
    baseline: Floats | None = None,
    love: LoveNumbers | None = None,
) -> RegionalSolution:
    """Filter and smooth a series under a process model that is learnt from its own noisy values.

    Without `baseline` the series is a residual. With it, the weights of the epochs whose mean was removed,
    it is a whole signal: trend and seasons are taken out, and put back in every result. The unfiltered
    load has the degrees from the series' first up to `load_degree`.
    """
    seasons, residuals = (None, series) if baseline is None else Seasons.split(series, baseline)
    model = StructuredModel.fit(residuals, kaula_span(series), load_degree)
    restored = seasons.as_observed(model) if seasons else None
    passes = model.from_grace(model.prior_of_cells(series.response))
    variants = {"independent": added(passes.filtered, restored), "smoothed": added(passes.smoothed, restored)}
    whole = (np.arange(model.kernels.max_degree + 1) >= np.argmax(series.response > 0)).astype(float)
    network = None
    if stations:
        functionals = station_functionals(stations, model.kernels.max_degree, love) * per_coefficient(whole)
        prior = model.prior([functionals])
        loading = seasons.regressed(model, prior).mean if seasons else np.zeros(len(stations))
        network = Network.screen(model, stations, functionals, prior, loading)
    prior = (network.model if network else model).prior_of_cells(whole)
    restored = seasons.regressed(model, prior) if seasons else None
    variants["unfiltered"] = added(model.from_grace(prior).smoothed, restored)
    if network:
        variants |= _with_stations(network, prior, restored, variants["unfiltered"])
    cells = {name: each.at(slice(-1)) for name, each in variants.items()}
    means = {name: each.at(-1) for name, each in variants.items()}
    return RegionalSolution(series, cells, means, model.noise_factor, network.verdicts if network else [])
