"""The Kalman smoother for a sum of Markov processes, each with its own spatial covariance."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from graceflow.base.arrays import Floats, Ints
from graceflow.estimation.kalman import (
    Diagonal,
    Normals,
    Posterior,
    Process,
    Step,
    kalman_filter,
    kalman_smoother,
)
from graceflow.estimation.regional.components import TIME_SCALES_YEARS
from graceflow.estimation.regional.empirical import Field

NEGLIGIBLE = 1e-3
"""A mode with less than this share of the noise variance is left out of the state."""


class Prior(NamedTuple):
    """By time scale: the covariance of what is observed, that of the outputs with it, and their variances."""

    seen: Floats  # (time scales, k, k)
    cross: Floats  # (time scales, outputs, k)
    variances: Floats  # (time scales, outputs)

    def observing(self, which: Ints) -> "Prior":
        """The prior where only some of the observations are used."""
        return Prior(self.seen[:, which[:, None], which], self.cross[..., which], self.variances)


class Passes(NamedTuple):
    """The outputs after the forward pass, and after both."""

    filtered: Field
    smoothed: Field


def _modes(prior: Prior, typical_sigma: Floats) -> tuple[Floats, Floats, Floats]:
    """For states of unit variance: the design, the outputs' regression on them, and their time scales."""
    designs, outputs, time_scales = [], [], []
    for seen, cross, time_scale in zip(prior.seen, prior.cross, TIME_SCALES_YEARS, strict=True):
        values, vectors = np.linalg.eigh(seen / np.outer(typical_sigma, typical_sigma))
        kept = values > NEGLIGIBLE
        designs.append(typical_sigma[:, None] * vectors[:, kept] * np.sqrt(values[kept]))
        outputs.append(cross / typical_sigma @ vectors[:, kept] / np.sqrt(values[kept]))
        time_scales += [time_scale] * kept.sum()
    return np.hstack(designs), np.hstack(outputs), np.array(time_scales)


def _solved(
    method: Callable[..., Posterior], prior: Prior, years: Floats, values: Floats, variances: Floats
) -> list[Field]:
    """The fields of the method's passes, the forward one first."""
    design, outputs, time_scales = _modes(prior, np.sqrt(variances.min(axis=0)))
    unseen = prior.variances.sum(axis=0) - (outputs**2).sum(axis=1)

    def step(epoch: int) -> Step:
        kept = np.exp((years[epoch - 1] - years[epoch]) / time_scales)
        return Step(Diagonal(kept), Diagonal(1 - kept**2))

    normals = (
        Normals.independent(value[there], variance[there], design[there]) if there.any() else None
        for value, variance, there in zip(values, variances, np.isfinite(variances), strict=True)
    )
    posterior = method(Process(np.eye(len(time_scales)), step), normals, outputs)
    return [
        Field(each.means, np.sqrt(np.maximum(each.variances + unseen, 0)))
        for each in (posterior.filtered, posterior)
        if each is not None
    ]


def smooth(prior: Prior, years: Floats, values: Floats, variances: Floats) -> Passes:
    """The outputs, from `values` (epochs, k) whose white noise has `variances`, infinite where absent.

    What the observed quantities cannot tell of an output, such as detail that a filter has removed, stays
    in its σ.
    """
    return Passes(*_solved(kalman_smoother, prior, years, values, variances))


def filter_forward(prior: Prior, years: Floats, values: Floats, variances: Floats) -> Field:
    """The forward pass of `smooth` alone."""
    return _solved(kalman_filter, prior, years, values, variances)[0]
