"""The paper's filter, with a process model from a model's time series (Wöhnke et al. 2024, Eqs. 10–19)."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from graceflow.base.arrays import Floats
from graceflow.estimation.kalman import Normals, Process, Step, kalman_filter
from graceflow.estimation.regional.gridded import GriddedSeries, noise_factor


class Field(NamedTuple):
    """An estimate and its standard deviation, each (epochs, places)."""

    mean: Floats
    sigma: Floats

    def at(self, places: slice | int) -> "Field":
        return Field(self.mean[:, places], self.sigma[:, places])


def empirical_process(states: Floats) -> tuple[Floats, Process]:
    """A factor L of Σ, and the process of L⁻¹x, from model states (epochs, parameters) with NaN in gaps.

    In these coordinates Σ = I (Eq. 18), so B = Σ_Δ (Eqs. 15 and 19) and Q = I − B Bᵀ (Eq. 16), and no
    inverse is needed; with fewer epochs than parameters, L spans what the series spans. Eqs. 18 and 19
    divide by different counts, so singular values of B can pass 1 and make Q indefinite. They are cut at 1.
    """
    present = np.isfinite(states.sum(axis=1))
    count, pairs = present.sum(), max((present[1:] & present[:-1]).sum(), 1)
    series, values, directions = np.linalg.svd(np.nan_to_num(states), full_matrices=False)
    kept = values > 1e-7 * values[0]
    whitened = series[:, kept] * np.sqrt(count)
    left, gains, right = np.linalg.svd(whitened[1:].T @ whitened[:-1] / pairs)
    gains = np.minimum(gains, 1)
    step = Step((left * gains) @ right, (left * (1 - gains**2)) @ left.T)
    return directions[kept].T * values[kept] / np.sqrt(count), Process(np.eye(kept.sum()), step)


def empirical_filter(series: GriddedSeries, design: Floats, model_states: Floats) -> Field:
    """The forward filter on the investigation area, for observations l = `design` · x (Eqs. 10 and A5–A8)."""
    factor, process = empirical_process(model_states)
    design, root = design @ factor, noise_factor(series.noise)
    whitened = solve_triangular(root, design, lower=True)
    matrix = whitened.T @ whitened
    vectors = solve_triangular(root, np.nan_to_num(series.values).T, lower=True).T @ whitened
    normals = (
        None if bridged else Normals(matrix / scale, vector / scale)
        for vector, scale, bridged in zip(vectors, series.scales, series.bridged, strict=True)
    )
    filtered = kalman_filter(process, normals, design[series.areas.inner])
    assert filtered.variances is not None
    return Field(filtered.means, np.sqrt(np.maximum(filtered.variances, 0)))
