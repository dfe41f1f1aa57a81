"""The closed loop of Wöhnke et al. (2024), with its comparisons and with ground stations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from graceflow.base.arrays import Floats
from graceflow.base.errors import GraceflowError
from graceflow.base.notices import notify
from graceflow.base.progress import progress
from graceflow.base.seeds import random_stream
from graceflow.estimation.regional.areas import Areas
from graceflow.estimation.regional.basis import (
    design_matrix,
    kaula_amplitudes,
    orthonormal_span,
    signal_amplitudes,
)
from graceflow.estimation.regional.empirical import Field, empirical_filter
from graceflow.estimation.regional.gridded import (
    GriddedSeries,
    draw_noise,
    point_functionals,
    spread_out,
    with_missing_months,
)
from graceflow.estimation.regional.markov import filter_forward
from graceflow.estimation.regional.solution import (
    UNFILTERED,
    RegionalSolution,
    kaula_span,
    solve_region,
    within_reach,
)
from graceflow.estimation.regional.structured import FEWEST_EPOCHS, StructuredModel
from graceflow.simulation.stations import scattered_stations, simulate_stations
from graceflow.simulation.world import World
from graceflow.sphere.epochs import Spans
from graceflow.sphere.geography import surfaces
from graceflow.sphere.harmonics import per_coefficient, to_degree
from graceflow.sphere.seasons import fit_seasons
from graceflow.sphere.stations import Station
from graceflow.studies.regional.noise import own_covariance, sinex_covariance
from graceflow.studies.regional.scores import Scorer
from graceflow.studies.regional.setup import Setup

FIRST_MONTH = "1995-01"


@dataclass(frozen=True)
class Experiment:
    """What only the closed loop needs. With `sites`, these stand in for the stations placed at random."""

    months: int = 144
    noise_cm: float = 2.16
    normals: str | None = None
    margins_km: Sequence[float] = (50, 100, 200, 300, 400, 500)
    gnss_stations: int = 80
    gravimeters: int = 10
    sites: Sequence[Station] | None = None


@dataclass(frozen=True, eq=False)
class ClosedLoop:
    """`reference` covers the observation area, and `unfiltered_reference` the investigation area.

    `others` holds the runs that are only compared, and `margins` each margin's nodes and two of its runs.
    """

    solution: RegionalSolution
    reference: Floats
    unfiltered_reference: Floats
    amplitudes: Floats
    others: dict[str, Field]
    margins: dict[float, tuple[int, Field, Field]]

    @property
    def series(self) -> GriddedSeries:
        return self.solution.series

    @property
    def references(self) -> dict[str, Floats]:
        """Both truths on the investigation area."""
        return {"reference": self.scorer().reference, "reference_unfiltered": self.unfiltered_reference}

    def scorer(self, variant: str = "published") -> Scorer:
        """Scores against what this variant estimates."""
        areas = self.series.areas
        return Scorer(
            self.unfiltered_reference if variant in UNFILTERED else self.reference[:, areas.inner],
            areas.weights,
        )


def residual_load(world: World, spans: Spans, max_degree: int) -> Floats:
    """H + I + AOerr from degree 2, less mean, trend and seasons (Eq. 1); the fit is linear, so one serves."""
    total = world.component("hydrology", spans, max_degree)
    for name in ("ice", "background_error"):
        total += world.component(name, spans, max_degree)
    total[:, :4] = 0
    return fit_seasons(spans.years, total)[1]


def published_filter(series: GriddedSeries, amplitudes: Floats, model_series: Floats) -> Field:
    """The paper's filter, its process model from `model_series` on the observed cells (Eq. 17)."""
    span = orthonormal_span(design_matrix(amplitudes, series.areas.nodes, series.areas.observation))
    return empirical_filter(series, span, model_series @ span)


def _forward_pass(series: GriddedSeries, span: Floats) -> Field:
    model = StructuredModel.fit(series, span, len(series.response) - 1)
    prior = model.prior_of_cells(series.response)
    return filter_forward(prior, series.spans.years, *model.observations).at(slice(-1))


def _in_harmonics(series: GriddedSeries, filtered: Floats) -> dict[str, Field]:
    """Both filters with all harmonics as the state. Only what the series or the cells span of it matters."""
    harmonics = point_functionals(np.ones_like(series.response), series.areas.observation)
    directions = orthonormal_span(np.nan_to_num(filtered).T)
    return {
        "published, harmonics": empirical_filter(series, harmonics @ directions, filtered @ directions),
        "independent, harmonics": _forward_pass(series, np.eye(len(harmonics))),
    }


def _sites(experiment: Experiment, areas: Areas, seed: int) -> list[Station]:
    if experiment.sites is not None:
        return within_reach(experiment.sites, areas)
    dry = surfaces(areas.grid).ocean.ravel()[areas.cells] < 0.5
    if not dry.any():
        notify("The observation area has no land, so no stations are simulated.")
        return []
    lat, lon = (each[dry] for each in areas.observation)
    return [
        *scattered_stations("gnss", experiment.gnss_stations, lat, lon, areas.grid.step, seed),
        *scattered_stations("gravimeter", experiment.gravimeters, lat, lon, areas.grid.step, seed),
    ]


def _feasible_margins(setup: Setup, margins_km: Sequence[float], epochs: int) -> dict[float, Areas]:
    feasible = {}
    for margin in sorted(margins_km):
        try:
            areas = setup.areas(margin)
            areas.check(setup.level, epochs, 0, setup.memory_gb)
        except GraceflowError as error:
            notify(f"The margin of {margin:g} km is not tried. {error}")
        else:
            feasible[margin] = areas
    return feasible


def run_closed_loop(setup: Setup, experiment: Experiment, world: World) -> ClosedLoop:
    """Simulate the observations once, on the widest observation area, and run every filter on them."""
    spans = world.spans(Spans.monthly(FIRST_MONTH, experiment.months))
    if len(spans) < FEWEST_EPOCHS:
        raise GraceflowError(
            f"The truth has {len(spans)} months, and the regional filter needs {FEWEST_EPOCHS}."
        )
    epochs, at = with_missing_months(spans)
    count = (
        experiment.gnss_stations + experiment.gravimeters
        if experiment.sites is None
        else len(experiment.sites)
    )
    areas, response = setup.checked_areas(len(epochs), count), setup.response()
    by_margin = _feasible_margins(setup, experiment.margins_km, len(epochs))
    widest = max([areas, *by_margin.values()], key=lambda each: len(each.cells))
    if experiment.normals is None:
        covariance = own_covariance(setup, widest.observation, experiment.noise_cm)
    else:
        covariance = sinex_covariance(experiment.normals, response, widest.observation)
    noise = draw_noise(covariance, random_stream(world.seed, "regional noise"), len(epochs))

    load_degree = max(setup.load_degree, setup.max_degree)
    load = residual_load(world, spans, load_degree)
    stations = simulate_stations(_sites(experiment, areas, world.seed), load, spans, world.seed)
    unfiltered = load @ point_functionals(np.ones(load_degree + 1), areas.investigation).T
    filtered = spread_out(to_degree(load, setup.max_degree) * per_coefficient(response), at, len(epochs))
    amplitudes = signal_amplitudes(filtered[at])
    if not amplitudes.any():
        raise GraceflowError(
            "Nothing of the truth is left from degree 2 on, once trend and seasons are removed."
        )
    truth = filtered @ point_functionals(np.ones_like(response), widest.observation).T
    observed = GriddedSeries(widest, epochs, truth + noise, response, covariance, np.ones(len(epochs)))

    def on(some: Areas) -> tuple[GriddedSeries, Floats]:
        return observed.within(some), truth[:, np.searchsorted(widest.cells, some.cells)]

    series, reference = on(areas)
    solution = solve_region(series, stations, load_degree=load_degree)
    variants = {"published": published_filter(series, amplitudes, reference), **solution.variants}
    others = {"published, Kaula": published_filter(series, kaula_amplitudes(response), reference)}
    others |= _in_harmonics(series, filtered)
    margins = {}
    for margin, some in progress(by_margin.items(), "Margins"):
        if margin == setup.margin_km:
            margins[margin] = len(areas.nodes.lat), variants["published"], variants["independent"]
            continue
        narrow, its_reference = on(some)
        runs = published_filter(narrow, amplitudes, its_reference), _forward_pass(narrow, kaula_span(narrow))
        margins[margin] = (len(some.nodes.lat), *runs)
    return ClosedLoop(
        replace(solution, variants=variants),
        reference,
        spread_out(unfiltered, at, len(epochs)),
        amplitudes,
        others,
        margins,
    )
