from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

from graceflow.base.errors import GraceflowError
from graceflow.estimation.kalman import Diagonal, Normals, Process, Step, kalman_filter, kalman_smoother

EPOCHS = 6


def random_covariance(rng, size, rank):
    root = rng.normal(size=(size, rank))
    return root @ root.T


@dataclass
class System:
    """Uneven steps with singular noise, fewer observations than states, and epochs without any."""

    mean: np.ndarray
    covariance: np.ndarray
    steps: list
    observed: list

    @classmethod
    def draw(cls, seed, size=4, count=2, gaps=(0, 3), noise_rank=2):
        rng = np.random.default_rng(seed)
        steps = [
            Step(rng.normal(size=(size, size)) / size**0.5, random_covariance(rng, size, noise_rank))
            for _ in range(EPOCHS)
        ]
        observed = [
            None
            if epoch in gaps
            else (
                rng.normal(size=(count, size)),
                random_covariance(rng, count, count + 3),
                rng.normal(size=count),
            )
            for epoch in range(EPOCHS)
        ]
        return cls(rng.normal(size=size), random_covariance(rng, size, noise_rank + 1), steps, observed)

    @property
    def process(self):
        return Process(self.covariance, self.steps.__getitem__, self.mean)

    def normals(self, with_design=False):
        for seen in self.observed:
            if seen is None:
                yield None
                continue
            design, noise, values = seen
            weight = np.linalg.inv(noise)
            constant = values @ weight @ values + np.linalg.slogdet(2 * np.pi * noise).logabsdet
            if with_design:
                yield Normals(weight, weight @ values, design, constant)
            else:
                yield Normals(design.T @ weight @ design, design.T @ weight @ values, constant=constant)

    def all_at_once(self):
        """Means, joint covariance and log-likelihood, by conditioning one Gaussian of all epochs."""
        size = len(self.mean)
        chain = np.eye(EPOCHS * size)
        for t in range(1, EPOCHS):
            chain[t * size : (t + 1) * size, (t - 1) * size : t * size] = -self.steps[t].transition
        chain = np.linalg.inv(chain)
        mean = chain[:, :size] @ self.mean
        prior = chain @ block_diag(self.covariance, *(step.noise for step in self.steps[1:])) @ chain.T
        design = block_diag(*(np.zeros((0, size)) if seen is None else seen[0] for seen in self.observed))
        total = design @ prior @ design.T + block_diag(*(seen[1] for seen in self.observed if seen))
        misfit = np.concatenate([seen[2] for seen in self.observed if seen]) - design @ mean
        gain = np.linalg.solve(total, design @ prior).T
        likelihood = -0.5 * (
            misfit @ np.linalg.solve(total, misfit) + np.linalg.slogdet(2 * np.pi * total)[1]
        )
        joint = (prior - gain @ design @ prior).reshape(EPOCHS, size, EPOCHS, size).swapaxes(1, 2)
        return (mean + gain @ misfit).reshape(EPOCHS, size), joint, likelihood


@pytest.mark.parametrize("with_design", [False, True])
def test_normal_equation_form_equals_gain_form(with_design):
    system = System.draw(1)
    filtered = kalman_filter(system.process, system.normals(with_design), spread="covariances")
    x, p = system.mean, system.covariance
    for epoch, ((b, q), seen) in enumerate(zip(system.steps, system.observed, strict=True)):
        if epoch:
            x, p = b @ x, b @ p @ b.T + q
        if seen:
            a, r, values = seen
            gain = p @ a.T @ np.linalg.inv(r + a @ p @ a.T)
            x, p = x + gain @ (values - a @ x), p - gain @ a @ p
        assert_allclose(filtered.means[epoch], x, atol=1e-10)
        assert_allclose(filtered.covariances[epoch], p, atol=1e-10)


def test_smoother_equals_batch_least_squares():
    system = System.draw(2, noise_rank=8)
    rows, values = [], []

    def observe(blocks, covariance, value):
        whiten = np.linalg.inv(np.linalg.cholesky(covariance))
        rows.append(whiten @ np.hstack([blocks.get(t, np.zeros((len(value), 4))) for t in range(EPOCHS)]))
        values.append(whiten @ value)

    observe({0: np.eye(4)}, system.covariance, system.mean)
    for t, (step, seen) in enumerate(zip(system.steps, system.observed, strict=True)):
        if t:
            observe({t: np.eye(4), t - 1: -step.transition}, step.noise, np.zeros(4))
        if seen:
            observe({t: seen[0]}, *seen[1:])
    design = np.vstack(rows)
    smoothed = kalman_smoother(system.process, system.normals())
    assert_allclose(smoothed.means.ravel(), np.linalg.lstsq(design, np.concatenate(values))[0], rtol=1e-9)
    assert_allclose(smoothed.variances.ravel(), np.diag(np.linalg.inv(design.T @ design)), rtol=1e-9)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 999),
    size=st.integers(1, 5),
    count=st.integers(1, 6),
    gaps=st.sets(st.integers(0, EPOCHS - 1), max_size=4),
    noise_rank=st.integers(0, 3),
    with_design=st.booleans(),
    with_outputs=st.booleans(),
)
def test_smoother_equals_the_joint_gaussian(seed, size, count, gaps, noise_rank, with_design, with_outputs):
    system = System.draw(seed, size, count, gaps, noise_rank)
    means, joint, likelihood = system.all_at_once()
    c = np.random.default_rng(seed).normal(size=(EPOCHS, 2, size))
    outputs, c = (c.__getitem__, c) if with_outputs else (None, np.array([np.eye(size)] * EPOCHS))
    smoothed = kalman_smoother(system.process, system.normals(with_design), outputs, "covariances", True)
    t = np.arange(EPOCHS)
    assert_allclose(smoothed.means, (c @ means[..., None])[..., 0], atol=1e-7)
    assert_allclose(smoothed.covariances, c @ joint[t, t] @ c.mT, atol=1e-7)
    assert_allclose(smoothed.lag_one, c[1:] @ joint[t[1:], t[:-1]] @ c[:-1].mT, atol=1e-7)
    assert_allclose(smoothed.log_likelihood, likelihood, rtol=1e-8)
    lean = kalman_smoother(system.process, system.normals(with_design), outputs)
    assert_allclose(lean.variances, smoothed.variances, atol=1e-9)


@pytest.mark.parametrize("with_design", [False, True])
@pytest.mark.parametrize("size", [1, 3])
def test_a_batch_equals_its_systems_one_by_one(size, with_design):
    systems = [System.draw(seed, size) for seed in range(4)]

    def stacked(items):
        return [None if parts[0] is None else np.array(parts) for parts in zip(*items, strict=True)]

    process = Process(
        np.array([system.covariance for system in systems]),
        lambda t: Step(*stacked(system.steps[t] for system in systems)),
        np.array([system.mean for system in systems]),
    )
    by_epoch = zip(*(system.normals(with_design) for system in systems), strict=True)
    normals = (None if each[0] is None else Normals(*stacked(each)) for each in by_epoch)
    batch = kalman_smoother(process, normals, lag_one=True)
    for at, system in enumerate(systems):
        alone = kalman_smoother(system.process, system.normals(), lag_one=True)
        for name in ("means", "variances", "lag_one"):
            assert_allclose(getattr(batch, name)[:, at], getattr(alone, name), atol=1e-9)
        assert_allclose(batch.log_likelihood[at], alone.log_likelihood)


def test_shortcuts_equal_full_matrices_and_data_sets_share_covariances():
    rng = np.random.default_rng(3)
    values, decay, noise = rng.normal(size=(EPOCHS, 5, 3)), rng.random(3), rng.random(3)
    normals = [Normals.independent(each, np.array([1.0, 2.0, np.inf])) for each in values]
    for short, full in [
        (Step(Diagonal(decay), Diagonal(noise)), Step(np.diag(decay), np.diag(noise))),
        (Step(None, None), Step(np.eye(3), np.zeros((3, 3)))),
    ]:
        fast = kalman_smoother(Process(np.ones((3, 3)), short), normals)
        observed = [(np.eye(3)[:2], np.diag([1.0, 2.0]), each[4, :2]) for each in values]
        means, joint, likelihood = System(
            np.zeros(3), np.ones((3, 3)), [full] * EPOCHS, observed
        ).all_at_once()
        assert_allclose(fast.means[:, 4], means, atol=1e-10)
        assert_allclose(fast.variances, np.einsum("ttii->ti", joint), atol=1e-10)
        assert_allclose(fast.log_likelihood[4], likelihood)


def test_missing_numbers_and_missing_epochs_are_errors():
    process = Process(np.eye(2), Step(None, None))
    with pytest.raises(GraceflowError, match="not finite at epoch 1"):
        kalman_filter(process, [None, Normals(np.eye(2), np.array([1, np.nan]))])
    with pytest.raises(GraceflowError, match="no epochs"):
        kalman_smoother(process, [])


def test_many_systems_of_two_states_equal_each_one_alone(rng):
    variances, values = rng.uniform(1, 2, (400, 2)), rng.standard_normal((5, 3, 400, 1))

    def smoothed(at):
        process = Process(
            variances[at, :, None] * np.eye(2), Step(Diagonal(np.array([0.5, 0.9])), Diagonal(variances[at]))
        )
        normals = (Normals.independent(each[:, at], np.ones(1), np.ones((1, 2))) for each in values)
        return kalman_smoother(process, normals, spread="covariances")

    together, alone = smoothed(slice(None)), smoothed(7)
    assert_allclose(together.means[:, :, 7], alone.means)
    assert_allclose(together.covariances[:, 7], alone.covariances)
    assert_allclose(together.log_likelihood[:, 7], alone.log_likelihood)
