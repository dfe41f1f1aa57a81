"""Do error bars fit the errors? The χ² test of a variance, and coverage.

Time is the first axis of errors and sigmas; every other axis is tested on its own.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtr

from graceflow.base.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class VarianceTest:
    """The χ² test of mean(error²) against mean(σ²) (Boergens et al. 2020, Eq. 18)."""

    variance_ratio: Floats
    degrees_of_freedom: Floats

    @property
    def statistic(self) -> Floats:
        """t = N · mean(error²) / mean(σ²)."""
        return self.degrees_of_freedom * self.variance_ratio

    @property
    def probability(self) -> Floats:
        """χ²_N's distribution function at t, the paper's p value: near 1 where σ is too small."""
        return chdtr(self.degrees_of_freedom, self.statistic)

    def passes(self, tail: float = 0.05) -> Bools:
        """Where t lies in neither tail. Perfect error bars pass at the rate 1 − 2·tail."""
        return (self.probability >= tail) & (self.probability <= 1 - tail)


def chi2_test(errors: Floats, sigma: Floats, *, effective: bool = False) -> VarianceTest:
    """The paper's test, with one degree of freedom an epoch, or with `effective_epochs` of them.

    A σ of zero fails, whatever the errors.
    """
    errors, sigma = np.broadcast_arrays(errors, sigma)
    found, claimed = np.mean(errors**2, axis=0), np.mean(sigma**2, axis=0)
    ratio = np.divide(found, claimed, out=np.full(np.shape(found), np.inf), where=claimed != 0)
    freedom = effective_epochs(errors, sigma) if effective else np.full(ratio.shape, float(len(errors)))
    return VarianceTest(ratio, freedom)


def effective_epochs(errors: Floats, sigma: Floats) -> Floats:
    """The degrees of freedom of Σ error² when errors persist and σ varies: (tr C)² / tr C².

    This is Satterthwaite's approximation for C_ij = σ_i σ_j ρ_|i−j|, with lags counted in epochs. The
    autocorrelation ρ is that of error / σ up to half the series. Chance inflates its squares by
    the same factor whatever ρ is, and that factor is divided out.

    As ρ is estimated, the test stays a little strict: 60 errors that correlate by 0.7 from one epoch to
    the next pass 85 % of the time, not 90 %.
    """
    errors, sigma = np.broadcast_arrays(errors, sigma)
    count, variance = len(errors), sigma**2
    standard = _quotient(errors, sigma)
    power = np.sum(standard**2, axis=0)
    white = np.sum(variance**2, axis=0)
    found, by_chance = white.copy(), white.copy()
    for lag in range(1, count // 2 + 1):
        correlation = _quotient(np.sum(standard[lag:] * standard[:-lag], axis=0), power)
        pairs = 2 * np.sum(variance[lag:] * variance[:-lag], axis=0)
        found = found + pairs * (correlation * count / (count - lag)) ** 2
        by_chance = by_chance + pairs / (count - lag)
    spread = white * np.maximum(_quotient(found, by_chance), 1)
    return np.clip(_quotient(np.sum(variance, axis=0) ** 2, spread), 1, count)


def coverage(errors: Floats, sigma: Floats, sigmas: float = 1.0) -> float:
    """The share of all errors within so many σ. Gaussian errors give 0.683 for one, 0.954 for two."""
    return float(np.mean(np.abs(errors) <= sigmas * sigma))


def _quotient(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros(np.shape(above)), where=below != 0)
