"""The measurement noise of a series of solutions, learnt from that series alone.

Stripes have the covariance of range-rate tracking in order blocks, with a level for each month, order
and degree from the high degrees, where there is little signal. Errors of the background models add
noise at large scales, where signal dominates; their level is read off the quietest tenth of the globe.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls
from scipy.special import chdtri

from graceflow.base.arrays import Floats, batches
from graceflow.base.notices import notify
from graceflow.covariance.spectral import OrderBlockCovariance
from graceflow.estimation.filters import gaussian_weights
from graceflow.observing.normals import least_squares_covariance, range_rate_normals
from graceflow.observing.orbit import Orbit
from graceflow.sphere.grids import Grid
from graceflow.sphere.harmonics import degrees_and_orders, index_of, max_degree_of, per_coefficient
from graceflow.sphere.loading import water_height_factors
from graceflow.sphere.order_blocks import OrderBlocks
from graceflow.sphere.seasons import fit_seasons, supported_design
from graceflow.sphere.transforms import synthesise

NOISY_FROM_DEGREE = 36
TYPICAL_LEVEL = 2.6e-20
"""m²/s²: a range rate's variance over their number, in a median month of CSR's RL06 series."""

_FEWEST_EPOCHS = 4
_QUIET_SHARE = 0.1
_FLOOR_RADII_KM = (400, 500, 750, 1200)
_LARGE_SCALE_DEGREES = (3, 8, 20)


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """An epoch's covariance, in cm², is `scales[t]` times `shape`, plus `low_degree_variances[t]`.

    The scales have a median of one. The low-degree variances, (epochs, first coefficients), are those
    of the coefficients that come from technical notes. `shape` is zero at degrees 0 and 1.
    """

    shape: OrderBlockCovariance
    scales: Floats
    low_degree_variances: Floats

    def of_epoch(self, epoch: int) -> OrderBlockCovariance:
        """The covariance of one solution."""
        return self._combined(self.scales[epoch], self.low_degree_variances[epoch])

    def typical(self) -> OrderBlockCovariance:
        """The covariance of a median solution."""
        return self._combined(1.0, np.median(self.low_degree_variances, axis=0))

    def _combined(self, scale: float, low: Floats) -> OrderBlockCovariance:
        added = OrderBlocks.from_diagonal(np.pad(low, (0, self.shape.size - len(low))))
        return OrderBlockCovariance(self.shape.matrix.scaled(np.sqrt(scale)) + added)

    def draw(self, rng: np.random.Generator) -> Floats:
        """(epochs, coefficients): the noise of a whole series."""
        noise = self.shape.draw(rng, len(self.scales)) * np.sqrt(self.scales)[:, None]
        low = self.low_degree_variances
        noise[:, : low.shape[1]] += np.sqrt(low) * rng.standard_normal(low.shape)
        return noise

    def variances(self, functionals: Floats) -> Floats:
        """(epochs, functionals): the variance of each functional of each solution."""
        low = self.low_degree_variances @ functionals[:, : self.low_degree_variances.shape[1]].T ** 2
        return np.outer(self.scales, self.shape.variance(functionals)) + low


def less_baseline(variances: Floats, baseline: Floats) -> Floats:
    """Variances (epochs, …) of independent errors, after their weighted mean over the epochs is removed."""
    own = (1 - 2 * baseline).reshape(-1, *[1] * (variances.ndim - 1))
    return np.maximum(own * variances + np.tensordot(baseline**2, variances, 1), 0)


def stripe_covariance(max_degree: int, orbit: Orbit | None = None) -> OrderBlocks:
    """The covariance in cm² of a typical month's least-squares solution from white range rates."""
    stokes = least_squares_covariance(range_rate_normals(max_degree, orbit or Orbit())).matrix
    return stokes.scaled(np.sqrt(TYPICAL_LEVEL) * per_coefficient(water_height_factors(max_degree)))


def _monthly_levels(values: Floats, years: Floats, variances: Floats) -> Floats:
    """Each epoch's residual power relative to `variances`, by variance component estimation."""
    levels, design = np.ones(len(years)), supported_design(years)
    for _ in range(3):
        _, residuals = fit_seasons(years, values, 1 / levels)
        redundancy = 1 - np.sum(np.linalg.qr(design / np.sqrt(levels)[:, None])[0] ** 2, axis=1)
        levels = np.mean(residuals**2 / variances, axis=1) / np.maximum(redundancy, 0.05)
        levels = np.maximum(levels, 0.05 * np.median(levels) + 1e-30)
    return levels


def _second_differences(residuals: Floats, scales: Floats) -> Floats:
    """Differences that keep white noise, at the level of scale one, and lose most of what persists."""
    gain = scales[:-2] + 4 * scales[1:-1] + scales[2:]
    return np.diff(residuals, 2, axis=0) / np.sqrt(gain)[:, None]


def _stripe_factors(ratios: Floats, first_noisy: int, samples: int) -> Floats:
    """Variance factors, one by order times one by degree, from ratios of observed to modelled power."""
    degrees, orders = degrees_and_orders(max_degree_of(ratios))
    noisy, orders = degrees >= first_noisy, np.abs(orders)
    level = ratios[noisy].mean()

    def by_group(values: Floats, group: Floats) -> Floats:
        # Twenty samples' worth of prior keeps a short series from inventing structure.
        count = np.bincount(group[noisy]) * samples
        return (np.bincount(group[noisy], values[noisy]) * samples + 20) / (count + 20)

    by_order = by_group(ratios / level, orders)[orders]
    by_degree = by_group(ratios / level / by_order, degrees)
    by_degree[:first_noisy] = by_degree[first_noisy : first_noisy + 10].mean()
    return level * by_order * by_degree[degrees]


def _quiet_floor(differences: Floats, stripes: OrderBlocks, weights: Floats) -> tuple[float, float]:
    """Global mean variances after a smoothing: of all noise, judged by quiet places, and of the stripes."""
    grid = Grid(4)
    power = np.zeros(grid.shape)
    for batch in batches(len(differences), 256):
        power += np.sum(synthesise(differences[batch] * weights, grid) ** 2, axis=0)
    modelled = OrderBlockCovariance(stripes.scaled(weights)).variance_map(grid)
    of_stripes = float(np.sum(modelled * grid.weights))
    excess = power / len(differences) / (modelled + of_stripes) * 2 * of_stripes
    floor = np.quantile(excess, _QUIET_SHARE, weights=grid.weights, method="inverted_cdf")
    # Neighbouring second differences correlate, which leaves them 18/35 of a degree of freedom each.
    freedom = max(len(differences) * 18 / 35, 2)
    return float(floor * freedom / chdtri(freedom, 1 - _QUIET_SHARE)), of_stripes


def _with_large_scales(differences: Floats, stripes: OrderBlocks) -> OrderBlocks:
    """The stripes plus the isotropic noise that explains the quiet places' variance at several radii."""
    last = stripes.max_degree
    degrees = degrees_and_orders(last)[0]
    spectra = np.array([np.exp(-degrees / width) * (degrees >= 2) for width in _LARGE_SCALE_DEGREES])
    smoothings = np.array([per_coefficient(gaussian_weights(radius, last)) for radius in _FLOOR_RADII_KM])
    smoothings[:, :4] = smoothings[:, index_of(2, 0)] = 0
    floors, of_stripes = np.array([_quiet_floor(differences, stripes, weights) for weights in smoothings]).T
    if not floors.all():
        return stripes
    # In a series of low degree the highest degrees hold signal too, which the floor does not.
    kept = 1.0 if last >= NOISY_FROM_DEGREE + 9 else min(1.0, floors[0] / of_stripes[0])
    levels, _ = nnls(smoothings**2 @ spectra.T / floors[:, None], 1 - kept * of_stripes / floors)
    return stripes.scaled(np.sqrt(kept)) + OrderBlocks.from_diagonal(levels @ spectra)


def learn_noise(anomalies: Floats, years: Floats, low_degree_variances: Floats) -> NoiseModel:
    """The noise model of unfiltered water-height coefficients (epochs, coefficients) in cm."""
    last = max_degree_of(anomalies)
    stripes, first_noisy = stripe_covariance(last), min(NOISY_FROM_DEGREE, max(2, round(0.6 * last)))
    noisy, variances = slice(first_noisy**2, None), stripes.diagonal()
    if len(years) < _FEWEST_EPOCHS or not np.ptp(anomalies[:, noisy], axis=0).any():
        notify(
            f"{len(years)} solutions are too few, or too alike, to show their own noise. "
            "That of a typical GRACE month is used instead."
        )
        return NoiseModel(OrderBlockCovariance(stripes), np.ones(len(years)), low_degree_variances)
    scales, factors = np.ones(len(years)), np.ones(len(variances))
    for _ in range(2):
        scales = _monthly_levels(anomalies[:, noisy], years, (factors * variances)[noisy])
        scales /= np.median(scales)
        differences = _second_differences(fit_seasons(years, anomalies, 1 / scales)[1], scales)
        ratios = np.mean(differences**2, axis=0) / np.where(variances > 0, variances, np.inf)
        factors = _stripe_factors(ratios, first_noisy, len(differences))
    shape = _with_large_scales(differences, stripes.scaled(np.sqrt(factors)))
    return NoiseModel(OrderBlockCovariance(shape), scales, low_degree_variances)
