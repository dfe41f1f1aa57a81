import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from scipy.special import zeta

from graceflow.base.errors import GraceflowError
from graceflow.base.notices import collected_notices
from graceflow.covariance import complete
from graceflow.covariance.backgrounds import Kaula, PowerLaw, Tabulated, TscherningRapp
from graceflow.covariance.complete import CompleteModel
from graceflow.covariance.domains import Domains
from graceflow.covariance.places import Outlines, Points
from graceflow.sphere.constants import RADIUS
from graceflow.sphere.harmonics import degrees_and_orders
from graceflow.sphere.order_blocks import OrderBlocks
from graceflow.sphere.regions import Region

SIGMA = np.full(13**2, 1e-7)
POINT = Points(10, 20)
BOX = Outlines([Region("box", shapely.box(0, 0, 10, 10))])
KAULA = Kaula()


def model(background=KAULA, omitted_to=None):
    return CompleteModel.from_sigmas(SIGMA, Domains.of_model(12, None, omitted_to), background)


def test_the_prior_is_kaulas_rule_on_the_normals_of_the_transition(rng):
    def block(order):
        partials = 1e7 * rng.standard_normal((13 - order, 30))
        return partials @ partials.T

    normals, degrees = OrderBlocks.build(12, block), degrees_and_orders(12)[0]
    textbook = np.linalg.inv(normals.dense() + np.diag(np.where(degrees >= 9, degrees**4 / 1e-10, 0)))
    for form in (normals, normals.dense()):
        errors = CompleteModel.from_normals(form, Domains.of_model(12, 9), KAULA).errors
        assert_allclose(errors.apply(np.eye(169)), textbook, atol=1e-10 * textbook.max())
        cut = CompleteModel.from_normals(form, Domains.of_model(8), KAULA).errors
        assert_allclose(cut.apply(np.eye(81)), np.linalg.inv(normals.dense())[:81, :81], atol=1e-26)


def test_sigmas_are_diagonal_normals():
    domains = Domains.of_model(12, 9)
    from_normals = CompleteModel.from_normals(np.diag(SIGMA**-2), domains, KAULA)
    assert_allclose(
        CompleteModel.from_sigmas(SIGMA, domains, KAULA).errors.diagonal(), from_normals.errors.diagonal()
    )


def test_a_sum_without_end_is_the_zeta_function_form():
    variance = model().variances("geoid_height", POINT).omission
    assert_allclose(variance, 1e-10 * RADIUS**2 * (2 * zeta(3, 13) + zeta(4, 13)), rtol=1e-9)


def test_a_slow_sum_without_end_keeps_its_tail():
    errors = model(PowerLaw(1e-12, 1.2)).covariance("geoid_height", Points([90, 90, 0], [0, 50, 0]))
    assert_allclose(errors.omission[:2, :2], 1e-12 * RADIUS**2 * zeta(1.2, 13), rtol=1e-6)
    assert abs(errors.omission[0, 2]) < 0.01 * errors.omission[0, 0]


def test_tscherning_rapp_gives_its_published_anomaly_variance():
    whole = CompleteModel.from_sigmas(SIGMA, Domains.of_model(2), TscherningRapp())
    assert_allclose(whole.variances("gravity_anomaly", POINT).omission + 7.5, 1795, atol=0.5)


def test_the_matrix_is_the_same_in_batches(monkeypatch, rng):
    points, few = Points(rng.uniform(-90, 90, 7), rng.uniform(-180, 180, 7)), model(omitted_to=50)
    whole = few.covariance("gravity_anomaly", points)
    monkeypatch.setattr(complete, "_FUNCTIONAL_VALUES", 3 * 169)
    assert_allclose(few.covariance("gravity_anomaly", points).total, whole.total)
    assert_allclose(few.variances("gravity_anomaly", points).total, np.diagonal(whole.total))


@pytest.mark.parametrize("quantity", ["gravity_anomaly", "water_height"])
def test_a_variance_that_does_not_converge_is_refused(quantity):
    with pytest.raises(GraceflowError, match="does not converge under Kaula's rule"):
        model().variances(quantity, POINT)
    assert (
        model(omitted_to=2000).variances(quantity, POINT).omission
        > model().variances(quantity, BOX).omission
        > 0
    )


def test_a_regional_mean_can_diverge_too():
    with pytest.raises(GraceflowError, match="over a region does not converge"):
        model(PowerLaw(1e-20, -0.5)).covariance("water_height", BOX)


def test_a_static_background_for_water_gets_a_notice():
    with collected_notices() as notices:
        model(omitted_to=100).variances("water_height", POINT)
    assert "describes the static field" in notices[0]


@pytest.mark.parametrize(
    ("spans", "cause"),
    [
        (((2, 150), (150, 180), (181, None)), "overlap: commission ends at degree 150"),
        (((2, 150), (151, 180), (183, None)), "leave a gap: transition ends at degree 180"),
        (((2, 150), None, (140, None)), "overlap"),
        (((5, 150), None, (151, None)), "degrees 2 to 4 belong to none"),
        (((2, 150), None, (151, 100)), "holds no degree"),
        (((2, 150), None, (151, 10**9)), "above the limit"),
    ],
)
def test_domains_must_follow_one_another(spans, cause):
    with pytest.raises(GraceflowError, match=cause):
        Domains(*spans)


@pytest.mark.parametrize(
    ("sigma", "cause"),
    [
        (0 * SIGMA, "has no sigmas, so"),
        (np.where(np.arange(169) < 144, SIGMA, 0), "no sigmas in degrees 12"),
        (SIGMA[:121], "leave a gap: the model ends at degree 10"),
        (SIGMA * np.nan, "not all finite"),
    ],
)
def test_a_model_needs_sigmas_in_all_its_degrees(sigma, cause):
    with pytest.raises(GraceflowError, match=cause):
        CompleteModel.from_sigmas(sigma, Domains.of_model(12), KAULA)


def test_singular_normals_are_refused():
    with pytest.raises(GraceflowError, match="not positive definite"):
        CompleteModel.from_normals(np.ones((9, 9)), Domains.of_model(2), KAULA)


def test_only_the_background_speaks_for_unobserved_coefficients_of_the_transition():
    normals = np.diag(np.where(np.arange(16) < 15, 1e20, 0))
    variances = CompleteModel.from_normals(normals, Domains.of_model(3, 3), KAULA).errors.diagonal()
    assert_allclose(variances[15], 1e-10 / 3**4)


def test_a_table_is_joined_by_power_laws_and_never_extrapolated():
    law, degrees = PowerLaw(1e-10, 2.5), np.array([2, 40, 500])
    table = Tabulated(degrees, law.degree_variances(degrees))
    with collected_notices() as notices:
        ours = model(table).variances("gravity_anomaly", POINT).omission
    assert_allclose(ours, model(law, 500).variances("gravity_anomaly", POINT).omission)
    assert "above degree 500" in notices[0]
    with pytest.raises(GraceflowError, match="cover 2 to 500"):
        model(table, 600).variances("geoid_height", POINT)


def test_a_fitted_power_law_is_not_misled_by_noise(rng):
    n = np.maximum(np.arange(201), 1)
    signal, noise = 3e-10 * n**-2.7, 1e-22 * np.exp(n / 11)
    law = PowerLaw.fitted((signal + noise) * rng.chisquare(2 * n + 1) / (2 * n + 1), noise)
    assert_allclose(law.degree_variances(n[150:]), signal[150:], rtol=0.1)
    with pytest.raises(GraceflowError, match="stands clear of the errors"):
        PowerLaw.fitted(noise, noise)


@pytest.mark.parametrize(("lat", "lon"), [(120, 10), (np.nan, 0)])
def test_points_must_lie_on_the_sphere(lat, lon):
    with pytest.raises(GraceflowError, match="within ±90°"):
        Points(lat, lon)
