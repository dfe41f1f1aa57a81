"""Mascons from monthly solutions and their normal matrices (Sabaka et al. 2010, Eq. 11)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from graceflow.base.arrays import Floats, Ints
from graceflow.base.seeds import random_stream
from graceflow.estimation.mascons.constraints import Constraints, SpaceWeights, TimeWeights
from graceflow.estimation.mascons.damping import damping_from_data
from graceflow.estimation.mascons.grid import CellHarmonics, MasconGrid
from graceflow.estimation.mascons.memory import require_memory, solve_memory_gb
from graceflow.estimation.mascons.normals import BlockNormals
from graceflow.estimation.mascons.preconditioner import MOST_FACTORS
from graceflow.estimation.mascons.regions import constraint_regions
from graceflow.estimation.mascons.system import MasconSystem
from graceflow.estimation.observations import Observations
from graceflow.observing.normals import inverse_where_defined
from graceflow.sphere.order_blocks import OrderBlocks
from graceflow.sphere.regions import Region

_DAMPING_RUNS, _DAMPING_RUN_EPOCHS = 6, 6
"""λ is estimated from so many runs of so many consecutive solutions, spread over the series."""


@dataclass(frozen=True)
class MasconOptions:
    """What a user may choose. Whatever is None follows from the solutions.

    Cells are then 2° at degree 60, D is 100 km a degree of cell size, and every region has its own λ.
    """

    cell_deg: float | None = None
    distance_km: float | None = None
    time_days: float = 20.0
    damping: float | None = None
    outlines: Sequence[Region] | None = None
    memory_limit_gb: float | None = None


def calibrated_normals(observations: Observations) -> BlockNormals:
    """The inverse of the noise that the solutions show. Degree 1 has weight only if they have it."""
    covariance = observations.noise.typical().matrix
    variances = covariance.diagonal()
    lacking = (variances == 0) & (np.arange(len(variances)) >= observations.first_degree**2)
    covariance += OrderBlocks.from_diagonal(lacking * variances[4:9].mean())
    return BlockNormals(covariance.map(inverse_where_defined), 1 / observations.noise.scales)


def level2_system(observations: Observations, options: MasconOptions) -> MasconSystem:
    """The system for these solutions at their own epochs, with λ from the data unless it is given."""
    max_degree, times = observations.max_degree, observations.spans.middle
    grid = MasconGrid(options.cell_deg or float(np.clip(120 / max_degree, 2, 10)))
    distance_km = options.distance_km or 100 * grid.cell_deg
    needed_gb = solve_memory_gb(grid, max_degree, len(times), distance_km, factors=MOST_FACTORS)
    require_memory(needed_gb, grid, len(times), options.memory_limit_gb)
    space = SpaceWeights(constraint_regions(grid, options.outlines), distance_km, np.float32)
    first_guess = options.damping or 5e-5 * grid.cell_deg**2
    constraints = Constraints(space, TimeWeights.between(times, options.time_days), first_guess)
    system = MasconSystem(CellHarmonics(grid, max_degree), calibrated_normals(observations), constraints)
    if options.damping:
        return system
    some = _runs_of_epochs(len(times))
    sample = replace(
        system,
        normals=BlockNormals(system.normals.typical, system.normals.weights[some]),
        constraints=replace(constraints, time=TimeWeights.between(times[some], options.time_days)),
    )
    data: Floats = sample.normals.apply(observations.anomalies[some].T.copy())
    return system.with_damping(damping_from_data(sample, data, random_stream(0, "mascon λ"), by_region=True))


def _runs_of_epochs(count: int) -> Ints:
    firsts = [part[0] + max(len(part) - _DAMPING_RUN_EPOCHS, 0) // 2 for part in np.array_split(np.arange(count), min(_DAMPING_RUNS, count))]
    return np.unique(np.minimum(np.add.outer(firsts, np.arange(_DAMPING_RUN_EPOCHS)), count - 1))
