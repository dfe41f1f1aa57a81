"""The paper's error propagation: Tables 1 and 2, and the curves of Figures 1 and 2."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import zeta

from graceflow.base.arrays import Floats
from graceflow.base.seeds import random_stream
from graceflow.covariance.backgrounds import Kaula
from graceflow.covariance.complete import CompleteModel
from graceflow.covariance.places import Points, Squares
from graceflow.sphere.constants import RADIUS
from graceflow.sphere.harmonics import sum_by_degree
from graceflow.studies.omission import published
from graceflow.studies.omission.models import SatelliteModel, simulated_models
from graceflow.studies.omission.monte_carlo import MonteCarlo, kaula_process, monte_carlo

HEIGHT = "geoid_height"
PROFILE_DEG = np.linspace(0, 5, 101)


@dataclass(frozen=True)
class Ranks:
    """Of the covariance matrices along the profile."""

    points: int
    band_limited: int
    complete: int
    complete_condition: float


@dataclass(frozen=True, eq=False)
class Outcome:
    """All that the comparison and the figures need. `spectra` and `profile` are of the combined model."""

    table1: pd.DataFrame
    areas: pd.DataFrame
    spectra: pd.DataFrame
    profile: pd.DataFrame
    profile_without_prior: pd.DataFrame
    eigenvalues: pd.DataFrame
    ranks: Ranks
    draws: MonteCarlo


def point_table(models: Sequence[SatelliteModel]) -> pd.DataFrame:
    """Table 1. The mixed term is the root of its variance's size, and `mixed_sign` that variance's sign."""
    rows = []
    for model in models:
        for has_prior, complete in ((False, model.without_prior), (True, model.with_prior)):
            parts = model.point_variances(complete)
            parts["omission"] = complete.omission(HEIGHT).degree_variances.sum()
            parts["all"] = parts["model"] + parts["omission"]
            sigmas = {f"sigma_{part}_m": abs(variance) ** 0.5 for part, variance in parts.items()}
            sign = int(np.sign(parts["mixed"]))
            rows.append({"model": model.name, "prior": has_prior, **sigmas, "mixed_sign": sign})
    return pd.DataFrame(rows)


def area_table(models: Sequence[SatelliteModel]) -> pd.DataFrame:
    """Table 2, which has the prior, and beside it the same without."""
    squares, tables = Squares(published.SIDES_DEG), []
    for model in models:
        errors = model.with_prior.variances(HEIGHT, squares)
        free = model.without_prior.errors.variance(RADIUS * squares.functionals(model.domains.max_degree))
        variances = {
            "sigma_model_m": errors.model,
            "sigma_omission_m": errors.omission,
            "sigma_all_m": errors.total,
            "sigma_model_without_prior_m": free,
            "sigma_all_without_prior_m": free + errors.omission,
        }
        labels = {"omitted_from": model.domains.omission[0], "side_deg": published.SIDES_DEG}
        tables.append(pd.DataFrame(labels | {name: np.sqrt(values) for name, values in variances.items()}))
    return pd.concat(tables, ignore_index=True)


def truncation_error(first_degree: int, last_degree: int) -> float:
    """The share of Kaula's variance from `first_degree` on that a sum to `last_degree` misses (Eq. 21)."""
    whole = 1e-10 * (2 * zeta(3) + zeta(4)) - Kaula().degree_variances(np.arange(1, first_degree)).sum()
    return float(1 - Kaula().degree_variances(np.arange(first_degree, last_degree + 1)).sum() / whole)


def solution_spectra(model: SatelliteModel, seed: int) -> pd.DataFrame:
    """Degree variances of one simulated solution and of its errors, without and with the prior."""
    free, constrained = model.without_prior.errors, model.with_prior.errors
    truth = kaula_process(model.domains.max_degree).draw(random_stream(seed, "omission", "truth"), 1)[0]
    solution = truth + free.draw(random_stream(seed, "omission", "solution"), 1)[0]
    powers = {
        "signal_without_prior": solution**2,
        "signal_with_prior": constrained.apply(model.normals.apply(solution)) ** 2,
        "error_without_prior": free.diagonal(),
        "error_with_prior": constrained.diagonal(),
    }
    return pd.DataFrame({name: sum_by_degree(power) for name, power in powers.items()}).iloc[2:]


def profile_matrices(model: SatelliteModel, complete: CompleteModel) -> dict[str, Floats]:
    """Covariance matrices of height anomalies along the equator, by part."""
    points = Points(0, PROFILE_DEG)
    errors = complete.covariance(HEIGHT, points)
    commission, transition = model.split(RADIUS * points.functionals(model.domains.max_degree))
    return {
        "commission": complete.errors.between(commission),
        "transition": complete.errors.between(transition),
        "model": errors.model,
        "omission": errors.omission,
        "all": errors.total,
    }


def _from_first_point(matrices: dict[str, Floats]) -> pd.DataFrame:
    return pd.DataFrame({part: matrix[0] for part, matrix in matrices.items()}, index=PROFILE_DEG)


def ranks_of(band_limited: Floats, complete: Floats) -> Ranks:
    """Numerical ranks. The complete matrix's condition is taken from its Cholesky factor."""
    lower, higher = (
        int(np.linalg.matrix_rank(matrix, hermitian=True)) for matrix in (band_limited, complete)
    )
    return Ranks(len(complete), lower, higher, float(np.linalg.cond(np.linalg.cholesky(complete)) ** 2))


def run_study(seed: int, draws: int, draw_degree: int) -> Outcome:
    """The whole experiment, at the paper's degrees."""
    grace, combined = simulated_models()
    matrices = profile_matrices(combined, combined.with_prior)
    return Outcome(
        table1=point_table([grace, combined]),
        areas=area_table([grace, combined]),
        spectra=solution_spectra(combined, seed),
        profile=_from_first_point(matrices),
        profile_without_prior=_from_first_point(profile_matrices(combined, combined.without_prior)),
        eigenvalues=pd.DataFrame(
            {part: np.linalg.eigvalsh(matrices[part])[::-1] for part in ("model", "all")}
        ),
        ranks=ranks_of(matrices["model"], matrices["all"]),
        draws=monte_carlo(grace, seed, draws, draw_degree),
    )
