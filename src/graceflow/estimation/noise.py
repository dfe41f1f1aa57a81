"""The measurement noise of a series of solutions, learnt from that series alone.

Stripes have the covariance of range-rate tracking in order blocks, with a level for each month, order
and degree from the high degrees, where there is little signal. Errors of the background models add
noise at large scales, where signal dominates; their level comes from what is white in time on land.
"""

from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np
from scipy.optimize import nnls

from graceflow.base.arrays import Bools, Floats, Ints, batches
from graceflow.base.notices import notify
from graceflow.covariance.spectral import OrderBlockCovariance, diagonal_variance_maps
from graceflow.estimation.filters import gaussian_weights
from graceflow.observing.normals import least_squares_covariance, range_rate_normals
from graceflow.observing.orbit import Orbit
from graceflow.sphere.geography import surfaces
from graceflow.sphere.grids import Grid
from graceflow.sphere.harmonics import degrees_and_orders, max_degree_of, per_coefficient
from graceflow.sphere.loading import water_height_factors
from graceflow.sphere.order_blocks import OrderBlocks
from graceflow.sphere.seasons import fit_seasons, supported_design, supported_terms
from graceflow.sphere.transforms import synthesise

NOISY_FROM_DEGREE = 36
TYPICAL_LEVEL = 2.6e-20
"""m²/s²: a range rate's variance over their number, in a median month of CSR's RL06 series."""

_FEWEST_EPOCHS = 4
_LAND_GRID = Grid(4)
_HIGH_FROM_ORDER = (24, 40)
_STRIPED_FROM_DEGREE = 12
_POOR_FROM_SCALE = 2.5
_LAST_LAT_DEG = 50
_FLOOR_RADII_KM = (350, 500, 750, 1200)
_LARGE_SCALE_DEGREES = (3, 8, 20)


def _order_bands(max_degree: int) -> Ints:
    """For each coefficient, whether its order is low (0), middle or high. A band has four orders or more."""
    edges = [order for order in _HIGH_FROM_ORDER if order + 3 <= max_degree]
    return np.searchsorted(edges, np.abs(degrees_and_orders(max_degree)[1]), side="right")


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """An epoch's covariance, in cm², is `shape` times its scales, plus `low_degree_variances[t]`.

    `band_scales`, (epochs, bands), has a factor of median one for low, middle and high orders, since
    a short repeat orbit spoils the high orders far more than the low ones. The low-degree variances,
    (epochs, first coefficients), are those of the coefficients that come from technical notes. `shape`
    is zero at degrees 0 and 1.
    """

    shape: OrderBlockCovariance
    band_scales: Floats
    low_degree_variances: Floats

    @property
    def scales(self) -> Floats:
        """One variance factor an epoch, weighted as the bands are in a filtered solution."""
        weights = np.array([0.8, 0.17, 0.03])[: self.band_scales.shape[1]]
        return self.band_scales @ weights / weights.sum()

    @property
    def bands(self) -> Ints:
        """Each coefficient's column in `band_scales`."""
        return _order_bands(self.shape.matrix.max_degree)

    def of_epoch(self, epoch: int) -> OrderBlockCovariance:
        """The covariance of one solution."""
        return self._combined(self.band_scales[epoch, self.bands], self.low_degree_variances[epoch])

    def typical(self) -> OrderBlockCovariance:
        """The covariance of a median solution."""
        return self._combined(1.0, np.median(self.low_degree_variances, axis=0))

    def _combined(self, scale: Floats | float, low: Floats) -> OrderBlockCovariance:
        added = OrderBlocks.from_diagonal(np.pad(low, (0, self.shape.size - len(low))))
        return OrderBlockCovariance(self.shape.matrix.scaled(np.sqrt(scale)) + added)

    def draw(self, rng: np.random.Generator) -> Floats:
        """(epochs, coefficients): the noise of a whole series."""
        noise = self.shape.draw(rng, len(self.band_scales)) * np.sqrt(self.band_scales)[:, self.bands]
        low = self.low_degree_variances
        noise[:, : low.shape[1]] += np.sqrt(low) * rng.standard_normal(low.shape)
        return noise

    def variances(self, functionals: Floats) -> Floats:
        """(epochs, functionals): the variance of each functional of each solution."""
        low = self.low_degree_variances @ functionals[:, : self.low_degree_variances.shape[1]].T ** 2
        by_band = (self.shape.apply(functionals) * functionals) @ np.eye(self.band_scales.shape[1])[
            self.bands
        ]
        return self.band_scales @ by_band.T + low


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


def _second_differences(residuals: Floats, scales: Floats) -> tuple[Floats, Floats]:
    """Differences that keep white noise and lose most of what persists, and the noise's scale in them."""
    return np.diff(residuals, 2, axis=0) / np.sqrt(6), (scales[:-2] + 4 * scales[1:-1] + scales[2:]) / 6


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


def _land_power(fields: Floats, scales: Floats, on_land: Bools) -> Floats:
    """The mean square at the cells on land, over the mean scale of the noise.

    Only poor months are weighted down. Weights of 1 / scale would overstate what does not follow the scale.
    """
    power, weights = np.zeros(on_land.sum()), 1 / np.maximum(scales, _POOR_FROM_SCALE)
    for batch in batches(len(fields), 256):
        power += weights[batch] @ synthesise(fields[batch], _LAND_GRID)[:, on_land] ** 2
    return power / (weights @ scales)


def _floor_on_land(
    smoothed: Floats, scales: Floats, redundancy: float, stripes: Floats
) -> tuple[float, Floats]:
    """The noise's mean variance on land, and the weights of that mean, given the map of the stripes'.

    Second differences keep all of the noise, and a share κ of the signal. From deserts to rain forests
    their power is then a straight line in the total power, and meets it where there is noise alone.
    High latitudes are left out: the signals of ice and of polar seas have another κ.
    """
    on_land = surfaces(_LAND_GRID).land > 0.9
    on_land &= np.abs(_LAND_GRID.points[0]) < _LAST_LAT_DEG
    total = _land_power(smoothed, scales, on_land) / redundancy
    white = _land_power(*_second_differences(smoothed, scales), on_land)
    trust = np.zeros(_LAND_GRID.shape)
    # The median keeps a place from gaining weight because its noise happened to be low.
    trust[on_land] = _LAND_GRID.weights[on_land] / (total + np.median(total) / 3 + 1e-30) ** 2
    trust /= trust.sum()
    spread = np.cov(total - stripes[on_land], white - stripes[on_land], aweights=trust[on_land])
    kept = np.clip(spread[0, 1] / (spread[0, 0] + 1e-300), 0, 0.5)
    floor = trust[on_land] @ (white - kept * total) / (1 - kept)
    return max(floor, 0.05 * np.sum(trust * stripes)), trust


def _smoothings(max_degree: int) -> list[Floats]:
    """Gaussians of several radii, whole, and the narrow ones also for north–south features alone.

    A whole Gaussian keeps a place's signal in its place. Without degree 1 or C20, or with a preferred
    direction, it would spread the signal of oceans and rain forests over the deserts, to pass for noise.
    """
    degrees, orders = degrees_and_orders(max_degree)
    striped = (orders / np.maximum(degrees, 1)) ** 2 * -np.expm1(-((degrees / _STRIPED_FROM_DEGREE) ** 2))
    gaussians = [per_coefficient(gaussian_weights(radius, max_degree)) for radius in _FLOOR_RADII_KM]
    return [*gaussians, *(striped * weights for weights in gaussians[1:3])]


def _with_large_scales(
    residuals: Floats, scales: Floats, redundancy: float, stripes: OrderBlocks, low_variances: Floats
) -> OrderBlocks:
    """The stripes, plus the large-scale noise, isotropic or striped, that explains the floors on land."""
    degrees = degrees_and_orders(stripes.max_degree)[0]
    tapers = [np.exp(-degrees / width) * (degrees >= 2) for width in _LARGE_SCALE_DEGREES]
    parts = [stripes, *map(OrderBlocks.from_diagonal, tapers), *(stripes.scaled(np.sqrt(t)) for t in tapers)]
    low = np.pad(np.median(low_variances, axis=0), (0, stripes.size - low_variances.shape[1]))
    rows, known = [], []
    for weights in _smoothings(stripes.max_degree):
        maps = np.array([OrderBlockCovariance(p.scaled(weights)).variance_map(_LAND_GRID) for p in parts])
        floor, trust = _floor_on_land(residuals * weights, scales, redundancy, maps[0])
        rows.append(np.tensordot(maps, trust) / floor)
        known.append(np.sum(diagonal_variance_maps(low * weights**2, _LAND_GRID) * trust) / floor)
    shares = np.array(rows)
    # In a series of low degree the highest degrees hold signal too, which the floors do not.
    kept = 1.0 if stripes.max_degree >= NOISY_FROM_DEGREE + 9 else min(1.0, 1 / shares[:, 0].max())
    levels, _ = nnls(shares[:, 1:], 1 - np.array(known) - kept * shares[:, 0])
    return reduce(
        add, (part.scaled(np.sqrt(level)) for part, level in zip(parts, [kept, *levels], strict=True))
    )


def learn_noise(anomalies: Floats, years: Floats, low_degree_variances: Floats) -> NoiseModel:
    """The noise model of unfiltered water-height coefficients (epochs, coefficients) in cm."""
    last = max_degree_of(anomalies)
    stripes, first_noisy = stripe_covariance(last), min(NOISY_FROM_DEGREE, max(2, round(0.6 * last)))
    degrees, variances = degrees_and_orders(last)[0], stripes.diagonal()
    noisy, band = degrees >= first_noisy, _order_bands(last)
    if len(years) < _FEWEST_EPOCHS or not np.ptp(anomalies[:, noisy], axis=0).any():
        notify(
            f"{len(years)} solutions are too few, or too alike, to show their own noise. "
            "That of a typical GRACE month is used instead."
        )
        return NoiseModel(
            OrderBlockCovariance(stripes), np.ones((len(years), band.max() + 1)), low_degree_variances
        )
    factors = np.ones(len(variances))
    for _ in range(2):
        groups = (noisy & (band == each) for each in range(band.max() + 1))
        scales = np.transpose(
            [_monthly_levels(anomalies[:, at], years, (factors * variances)[at]) for at in groups]
        )
        scales /= np.median(scales, axis=0)
        residuals = fit_seasons(years, anomalies, 1 / scales[:, 0])[1]
        differences, their_scales = _second_differences(residuals, scales)
        power = np.mean(differences**2 / their_scales[:, band], axis=0)
        factors = _stripe_factors(
            power / np.where(variances > 0, variances, np.inf), first_noisy, len(differences)
        )
    # A seasonal fit takes its share of the residuals' power, but not of their differences'.
    redundancy = 1 - supported_terms(years) / len(years)
    shape = _with_large_scales(
        residuals, scales[:, 0], redundancy, stripes.scaled(np.sqrt(factors)), low_degree_variances
    )
    # Differences also lose the little noise that persists, which the highest orders show free of signal.
    top = noisy & (band == band.max())
    whole = np.mean(residuals[:, top] ** 2 / scales[:, -1:] / variances[top]) / redundancy
    shape = shape.scaled(np.sqrt(np.clip(whole / np.mean(power[top] / variances[top]), 1, 1.25)))
    return NoiseModel(OrderBlockCovariance(shape), scales, low_degree_variances)
