"""The regional filter on real solutions."""

from collections.abc import Sequence

from graceflow.base.notices import notify, some_of
from graceflow.estimation.observations import Observations
from graceflow.estimation.regional.gridded import (
    GriddedSeries,
    point_functionals,
    spread_out,
    with_missing_months,
)
from graceflow.estimation.regional.solution import RegionalSolution, solve_region, within_reach
from graceflow.sphere.epochs import month_names
from graceflow.sphere.stations import Station
from graceflow.studies.regional.noise import sinex_covariance
from graceflow.studies.regional.setup import Setup


def run_on_solutions(
    setup: Setup, observations: Observations, stations: Sequence[Station] = (), normals: str | None = None
) -> RegionalSolution:
    """The estimates for every month of the solutions' period, with trend and seasons.

    The noise has the pattern of `normals`, or else that learnt from the solutions, and each month's level.
    """
    epochs, at = with_missing_months(observations.spans)
    areas = setup.checked_areas(len(epochs), len(stations))
    response = setup.response(observations.first_degree, observations.max_degree)
    functionals = point_functionals(response, areas.observation)
    if normals is None:
        covariance = observations.noise.typical().between(functionals)
    else:
        covariance = sinex_covariance(normals, response, areas.observation, observations.love)
    values, scales, baseline = (
        spread_out(each, at, len(epochs))
        for each in (observations.anomalies @ functionals.T, observations.noise.scales, observations.baseline)
    )
    series = GriddedSeries(areas, epochs, values, response, covariance, scales)
    if series.bridged.any():
        months = month_names(epochs.middle[series.bridged])
        notify(f"{len(months)} months have no solution, and are predicted (`bridged`): {some_of(months)}.")
    return solve_region(
        series,
        within_reach(stations, areas),
        load_degree=setup.load_degree,
        baseline=baseline,
        love=observations.love,
    )
