"""Radial basis functions (Wöhnke et al. 2024, Eqs. 5–9)."""

import numpy as np
from numpy.polynomial.legendre import legval

from graceflow.base.arrays import Floats
from graceflow.estimation.regional.areas import Points
from graceflow.sphere.grids import unit_vectors
from graceflow.sphere.harmonics import sum_by_degree
from graceflow.sphere.loading import water_height_factors


def signal_amplitudes(fields: Floats) -> Floats:
    """Degree amplitudes of water height (epochs, coefficients), averaged over the epochs."""
    return np.sqrt(sum_by_degree(fields**2)).mean(axis=0)


def kaula_amplitudes(response: Floats) -> Floats:
    """Degree amplitudes of water height by Kaula's rule, after a filter with these weights by degree."""
    degrees = np.arange(len(response))
    stokes = 1e-5 * np.sqrt(2 * degrees + 1) / np.maximum(degrees, 1) ** 2 * (degrees >= 2)
    return stokes * water_height_factors(len(response) - 1) * response


def basis_function(amplitudes: Floats, cos_distance: Floats) -> Floats:
    """Φ = Σ √(2n + 1) σ_n P_n, scaled to 1 at its node: Eqs. 6 and 7 for amplitudes σ_n of water height."""
    terms = np.sqrt(2 * np.arange(len(amplitudes)) + 1) * amplitudes
    return legval(cos_distance, terms / terms.sum())


def design_matrix(amplitudes: Floats, nodes: Points, points: Points) -> Floats:
    """A (points, nodes) of Eq. 5."""
    return basis_function(amplitudes, unit_vectors(*points) @ unit_vectors(*nodes).T)


def orthonormal_span(design: Floats) -> Floats:
    """Orthonormal columns with the span of A, in which no result depends on A's poor condition."""
    vectors, values, _ = np.linalg.svd(design, full_matrices=False)
    return vectors[:, values > 1e-10 * values[0]]


def conversion_error(span: Floats, values: Floats) -> Floats:
    """ê = −(I − A (AᵀA)⁻¹ Aᵀ) l of Eq. 9, for values along the last axis."""
    return values @ span @ span.T - values
