import pytest
from numpy.testing import assert_allclose

from graceflow.studies.omission import experiment, published
from graceflow.studies.omission.comparison import comparison
from graceflow.studies.omission.figures import draw_figures


@pytest.fixture(scope="module")
def outcome():
    return experiment.run_study(seed=1, draws=500, draw_degree=230)


def test_all_ten_omission_values_of_table_2(outcome):
    paper = [0.353, 0.265, 0.123, 0.031, 0.013, 0.255, 0.157, 0.040, 0.019, 0.005]
    assert list(outcome.areas["omitted_from"]) == [181] * 5 + [251] * 5
    assert_allclose(outcome.areas["sigma_omission_m"], paper, atol=0.002, rtol=0)


@pytest.mark.parametrize(("first", "footnote"), [(181, 1e-4), (251, 2e-4)])
def test_the_sum_to_18000_misses_what_the_footnote_says(first, footnote):
    assert experiment.truncation_error(first, 18_000) == pytest.approx(footnote, rel=0.05)


def test_closed_loop_errors_have_the_propagated_sigmas(outcome):
    sigmas = outcome.draws.sigmas
    assert_allclose(sigmas["drawn"], sigmas["propagated"], rtol=3 * outcome.draws.sigma_error)


@pytest.mark.parametrize("form", ["coefficients", "phases"])
def test_both_forms_show_the_covariance_function(outcome, form):
    functions = outcome.draws.covariances
    assert_allclose(functions[form], functions["theory"], atol=0.15 * functions["theory"].iloc[0])


def test_only_the_complete_covariance_has_full_rank(outcome):
    assert outcome.ranks.band_limited < outcome.ranks.points / 3
    assert outcome.ranks.complete == outcome.ranks.points
    assert outcome.ranks.complete_condition < 1e5


@pytest.mark.parametrize("model", [published.GRACE, published.COMBINED])
def test_the_prior_lowers_the_transition_as_in_table_1(outcome, model):
    without, with_prior = (row for _, row in outcome.table1[outcome.table1["model"] == model].iterrows())
    assert without["sigma_commission_m"] == pytest.approx(published.TABLE_1[model, False][0], rel=0.005)
    assert 0.3 < with_prior["sigma_transition_m"] / without["sigma_transition_m"] < 0.6
    assert with_prior["sigma_omission_m"] == without["sigma_omission_m"]
    assert without["sigma_mixed_m"] < 0.1 * without["sigma_model_m"]


def test_the_parts_of_table_1_sum_to_the_point_of_table_2(outcome):
    points = outcome.areas[outcome.areas["side_deg"] == 0]
    assert_allclose(outcome.table1.query("prior")["sigma_all_m"], points["sigma_all_m"], rtol=0.002)


def test_the_profiles_start_at_the_variance_of_a_point(outcome):
    point = outcome.areas.query("omitted_from == 251 and side_deg == 0").iloc[0]
    assert outcome.profile["all"].iloc[0] == pytest.approx(point["sigma_all_m"] ** 2)
    assert outcome.profile_without_prior["all"].iloc[0] == pytest.approx(
        point["sigma_all_without_prior_m"] ** 2
    )


def test_only_the_backgrounds_figures_are_like_for_like(outcome):
    rows = comparison(outcome)
    assert len({row.item for row in rows}) == len(rows)
    assert all(row.like_for_like == ("omission" in row.item.split()) for row in rows)


def test_the_figures_are_numbered_as_in_the_paper(outcome, tmp_path):
    draw_figures(outcome, tmp_path)
    assert {file.stem for file in tmp_path.glob("*.png")} == {"fig01", "fig02", "draws_and_rank"}
