"""Draws that test the propagation: of the process in its two forms, and of a whole complete model."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from graceflow.base.arrays import Floats, batches
from graceflow.base.progress import progress
from graceflow.base.seeds import random_stream
from graceflow.covariance.backgrounds import Kaula
from graceflow.covariance.domains import Domains
from graceflow.covariance.isotropic import IsotropicCovariance
from graceflow.covariance.places import Points, Squares
from graceflow.sphere.constants import RADIUS
from graceflow.sphere.harmonics import max_degree_of
from graceflow.studies.omission import published
from graceflow.studies.omission.models import SatelliteModel

_DISTANCES_DEG = np.linspace(0, 5, 26)
_VALUES_AT_ONCE = 8_000_000

Sampler = Callable[[np.random.Generator, int], Floats]


@dataclass(frozen=True, eq=False)
class MonteCarlo:
    """`covariances` in m² by distance, for theory and both forms; `sigmas` in m by the side of a square."""

    covariances: pd.DataFrame
    sigmas: pd.DataFrame
    count: int
    degrees: tuple[int, int]

    @property
    def sigma_error(self) -> float:
        """The relative standard error of a σ from this many draws."""
        return (2 * self.count) ** -0.5


def kaula_process(max_degree: int) -> IsotropicCovariance:
    """Stokes coefficients from degree 2 under Kaula's rule."""
    return IsotropicCovariance(
        np.concatenate([[0, 0], Kaula().degree_variances(np.arange(2, max_degree + 1))])
    )


def _drawn(draw: Sampler, functionals: Floats, rng: np.random.Generator, count: int) -> Floats:
    """(count, functionals): the functionals of so many random fields."""
    parts = progress(batches(count, _VALUES_AT_ONCE // functionals.shape[1]), "Random fields")
    return np.concatenate([draw(rng, part.stop - part.start) @ functionals.T for part in parts])


def covariances_of_both_forms(process: IsotropicCovariance, seed: int, count: int) -> pd.DataFrame:
    """Covariance by distance along a meridian: by Eq. 7, and from fields of Eq. 2 and of Eq. 14."""
    functionals = Points(30 + _DISTANCES_DEG, 20).functionals(process.max_degree)
    columns = {"theory": process.function(_DISTANCES_DEG)}
    for form, draw in (("coefficients", process.draw), ("phases", process.draw_phases)):
        values = _drawn(draw, functionals, random_stream(seed, "omission", form), count)
        products = values.T @ values / count
        columns[form] = np.array([np.diagonal(products, lag).mean() for lag in range(len(products))])
    return pd.DataFrame(columns, index=_DISTANCES_DEG)


def closed_loop_errors(model: SatelliteModel, functionals: Floats, seed: int, count: int) -> Floats:
    """(count, functionals): solutions with the prior, less their truths, which follow Kaula's rule.

    The functionals reach to the truth's last degree, above the model's.
    """
    truth = kaula_process(max_degree_of(functionals))
    # A solution is (N + P)⁻¹·N·(truth + noise), so its functionals are other ones of the truth and the noise.
    of_data = model.normals.apply(model.with_prior.errors.apply(functionals[:, : model.normals.size]))
    of_truth = -functionals
    of_truth[:, : model.normals.size] += of_data
    noise = _drawn(model.without_prior.errors.draw, of_data, random_stream(seed, "omission", "noise"), count)
    return noise + _drawn(truth.draw, of_truth, random_stream(seed, "omission", "fields"), count)


def monte_carlo(model: SatelliteModel, seed: int, count: int, max_degree: int) -> MonteCarlo:
    """Both tests, with fields that end at `max_degree`. So does the propagation that they are set against."""
    omitted = (model.domains.omission[0], max_degree)
    domains = Domains(model.domains.commission, model.domains.transition, omitted)
    complete, squares = replace(model.with_prior, domains=domains), Squares(published.SIDES_DEG)
    errors = closed_loop_errors(model, RADIUS * squares.functionals(max_degree), seed, count)
    variances = {
        "propagated": complete.variances("geoid_height", squares).total,
        "drawn": (errors**2).mean(axis=0),
    }
    return MonteCarlo(
        covariances=covariances_of_both_forms(complete.omission("geoid_height"), seed, count),
        sigmas=pd.DataFrame(variances, index=published.SIDES_DEG) ** 0.5,
        count=count,
        degrees=omitted,
    )
