from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from graceflow.covariance.spatial import SpatialCovariance, negative_share
from graceflow.covariance.spatial_fit import empirical_correlations, fit_bessel_model, formal_correlations
from graceflow.covariance.spatial_model import PUBLISHED_MODELS, BesselModel
from graceflow.sphere.geography import surfaces
from graceflow.sphere.grids import Grid
from graceflow.sphere.harmonics import harmonics_at, per_coefficient

TABLE_1 = replace(PUBLISHED_MODELS["boergens2020"], last_lat_deg=70.0)


def exact_correlations(model):
    bins = formal_correlations(np.ones(9), Grid(2))
    return replace(bins, values=model(bins.lat, bins.other_lat, bins.lon_apart))


def test_empirical_correlations_equal_the_mean_over_pairs(rng):
    grid = Grid(5)
    maps, usable = rng.standard_normal((4, *grid.shape)), rng.random(grid.shape) < 0.4

    def mean_product(lat, other_lat, apart):
        products = []
        for sign in (1, -1):
            i, j = np.searchsorted(grid.lat, [sign * lat, sign * other_lat])
            for shift in (round(apart / 5), -round(apart / 5)):
                both = usable[i] & np.roll(usable[j], shift)
                products.append((maps[:, i] * np.roll(maps[:, j], shift, axis=1))[:, both].ravel())
        return np.concatenate(products).mean()

    found = empirical_correlations([maps[:1], maps[1:]], usable)
    assert found.lat.max() < 70 and np.abs(found.other_lat - found.lat).max() == 20
    assert found.lon_apart.max() == 15
    bins = zip(found.lat, found.other_lat, found.lon_apart, strict=True)
    assert_allclose(found.values, [mean_product(a, b, c) / mean_product(a, a, 0) for a, b, c in bins])


def test_formal_correlations_equal_the_propagated_ones():
    variances = per_coefficient(np.linspace(1, 0.1, 21))
    found = formal_correlations(variances, Grid(5))
    first = harmonics_at(20, found.lat, 0 * found.lat)
    second = harmonics_at(20, found.other_lat, found.lon_apart)
    assert_allclose(found.values, (first * second) @ variances / (first**2 @ variances), atol=1e-10)


@pytest.mark.parametrize(
    ("form", "model"),
    [
        ("isotropic", PUBLISHED_MODELS["boergens2020_formal"]),
        ("table1", TABLE_1),
        ("full", replace(TABLE_1, isotropic_terms=(0.2, -0.1, 0.05, 0.1))),
    ],
)
def test_fit_recovers_a_model_from_its_own_values(form, model):
    fit = fit_bessel_model(exact_correlations(model), form)
    assert not fit.failure and fit.misfit < 1e-4
    assert_allclose(fit.model.parameters, model.parameters, rtol=5e-3)


@pytest.mark.parametrize("normalised", [True, False])
def test_fit_recovers_parameters_from_fields_drawn_from_a_valid_model(rng, normalised):
    # Eq. 14 divides the height out, so only covariances can give c0 and the k back.
    model, grid = BesselModel(8.0, 3e-3, 3e-4, last_lat_deg=70.0), Grid(3)
    if not normalised:
        model = replace(model, scale=14.0, scale_terms=(-0.26, 0.07, -0.17, 0.06))
    covariance = SpatialCovariance.tabulated(model, grid)
    assert negative_share(covariance.eigenvalues()) < 0.02
    maps = covariance.nearest_valid().draw(rng, 1000).reshape(-1, *grid.shape)
    usable = surfaces(grid).land > 0.5
    found = fit_bessel_model(empirical_correlations([maps], usable, normalised=normalised), "table1").model
    assert found.scale == pytest.approx(model.scale, rel=0.03)
    assert found.isotropic_per_km == pytest.approx(model.isotropic_per_km, rel=0.03)
    assert found.anisotropic_per_km == pytest.approx(model.anisotropic_per_km, abs=1e-4)
    assert_allclose(found.scale_terms, model.scale_terms, atol=0.04)


def test_fit_keeps_to_the_bounds():
    bins = exact_correlations(TABLE_1)
    model = fit_bessel_model(replace(bins, values=-bins.values)).model
    assert model.scale >= 0 and model.isotropic_per_km >= 0


def test_fit_says_why_it_failed():
    assert "iteration limit" in fit_bessel_model(exact_correlations(TABLE_1), max_iterations=2).failure
    nothing = empirical_correlations([np.zeros((3, 36, 72))], np.ones((36, 72), bool))
    assert "too few" in fit_bessel_model(nothing).failure
