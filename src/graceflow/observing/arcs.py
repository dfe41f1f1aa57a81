"""Normal equations of range rates in arcs, with each arc's own parameters eliminated.

On a circular orbit a range rate depends on two angles: u along the orbit, and the longitude Λ of its
node. The product of two partials is a trigonometric polynomial of degree 2N in both. Its sum over all
samples of an interval is therefore, exactly, a weighted sum over a grid of (4N + 1)² pairs of angles,
and a product with the normal matrix becomes matrix products whose size the sampling does not enter.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import diric

from graceflow.base.arrays import Floats, Ints, batches
from graceflow.observing.orbit import Orbit
from graceflow.sphere.harmonics import coefficient_count, legendre_by_order, order_indices

_COLUMNS_IN_CACHE = 512


@dataclass(frozen=True, eq=False)
class Arcs:
    """Evenly sampled arcs of one length. Each starts on the orbit's clock, and belongs to an interval."""

    orbit: Orbit
    starts_s: Floats
    intervals: Ints
    step_s: float = 5.0
    length_s: float = 86400.0

    @property
    def interval_count(self) -> int:
        return int(self.intervals.max()) + 1

    @cached_property
    def offsets_s(self) -> Floats:
        """The times of the samples from the middle of their arc."""
        count = round(self.length_s / self.step_s)
        return (np.arange(count) - (count - 1) / 2) * self.step_s

    def seconds(self, arc: int) -> Floats:
        """The times of one arc's samples."""
        return self.starts_s[arc] + self.length_s / 2 + self.offsets_s

    @cached_property
    def nuisance(self) -> Floats:
        """(samples, 3): an orthonormal basis of what an error in an arc's initial state does to range rates.

        To first order that is a bias and a wave of one cycle a revolution.
        """
        along = self.orbit.rates_rad_per_s[0] * self.offsets_s
        return np.linalg.qr(np.column_stack([np.ones_like(along), np.cos(along), np.sin(along)]))[0]

    def reduced(self, range_rates: Floats) -> Floats:
        """The range rates of an arc less the best fit of its parameters (Sabaka et al. 2010, Eq. 38)."""
        return range_rates - range_rates @ self.nuisance @ self.nuisance.T

    def middle_angles(self) -> tuple[Floats, Floats]:
        """u and Λ in radians at the middle of each arc."""
        middles = self.starts_s + self.length_s / 2
        along_rate, node_rate = self.orbit.rates_rad_per_s
        return (
            np.radians(self.orbit.phase_deg) + along_rate * middles,
            np.radians(self.orbit.node_lon_deg) + node_rate * middles,
        )


class ArcNormals:
    """AᵀW̃A of every interval for range rates of unit weight (Sabaka et al. 2010, Eqs. 36–38).

    A is `observing.tracking.RangeRates`. Vectors are Stokes coefficients, one column an interval.
    """

    def __init__(self, arcs: Arcs, max_degree: int) -> None:
        self.max_degree = max_degree
        self._side = 4 * max_degree + 1
        angles = 2 * np.pi * np.arange(self._side) / self._side
        partials = _partials(arcs.orbit, max_degree, angles)
        self._tables = [np.block([[p.real.T, p.imag.T], [-p.imag.T, p.real.T]]) for p in partials]
        self._positions = [
            np.r_[order_indices(m, max_degree), order_indices(-m, max_degree)] for m in range(max_degree + 1)
        ]
        # Order 0 has no sine terms.
        self._tables[0], self._positions[0] = (
            self._tables[0][:, : max_degree + 1],
            order_indices(0, max_degree),
        )
        turns = np.outer(angles, np.arange(max_degree + 1))
        self._waves = np.stack([np.cos(turns), np.sin(turns)], axis=-1).reshape(self._side, -1)
        weights = _sampling_weights(arcs, self._side).reshape(self._side, -1)
        self._weights = [
            (some, weights[:, some].copy()) for some in batches(weights.shape[1], _COLUMNS_IN_CACHE)
        ]
        absorbed = _absorbed_by_arcs(arcs, partials)
        self._absorbed = [
            absorbed[arcs.intervals == k].reshape(-1, absorbed.shape[-1]) for k in range(arcs.interval_count)
        ]

    def apply(self, stokes: Floats) -> Floats:
        """Each interval's normal matrix times its column."""
        count = stokes.shape[1]
        by_order = np.empty((self.max_degree + 1, 2 * self._side, count))
        for at, table, target in zip(self._positions, self._tables, by_order, strict=True):
            np.matmul(table, stokes[at], out=target)
        flat = by_order.reshape(-1, self._side * count)
        for some, weights in self._weights:
            range_rates = self._waves @ flat[:, some]
            range_rates *= weights
            np.matmul(self._waves.T, range_rates, out=flat[:, some])
        product = np.empty_like(stokes)
        for at, table, source in zip(self._positions, self._tables, by_order, strict=True):
            product[at] = table.T @ source
        columns = np.ascontiguousarray(stokes.T)
        product -= np.array([rows @ x @ rows for rows, x in zip(self._absorbed, columns, strict=True)]).T
        return product


def _partials(orbit: Orbit, max_degree: int, along: Floats) -> list[Floats]:
    """For each order, (degrees, u): p such that C and S give the range rate Re((C − iS)·p·exp(i·m·Λ))."""
    along_rate, node_rate = orbit.rates_rad_per_s
    seconds = along / along_rate
    lat, lon = replace(orbit, node_lon_deg=0, phase_deg=0).ground_tracks(seconds)
    from_node = np.radians(lon) - node_rate * seconds
    to_range_rate = orbit.attenuation(max_degree) / orbit.speed_m_per_s
    to_range_rate[:2] = 0
    partials = []
    for order, legendre in enumerate(legendre_by_order(max_degree, lat.ravel())):
        at_satellites = legendre.reshape(-1, 2, len(along)) * np.exp(1j * order * from_node)
        partials.append(to_range_rate[order:, None] * (at_satellites[:, 1] - at_satellites[:, 0]))
    return partials


def _sampling_weights(arcs: Arcs, side: int) -> Floats:
    """(Λ, u, intervals): the density of each interval's samples, cut off at the grid's highest frequency."""
    cycles = np.fft.fftfreq(side, 1 / side)
    along_rate, node_rate = arcs.orbit.rates_rad_per_s
    samples = len(arcs.offsets_s)
    of_one_arc = samples * diric(arcs.step_s * (node_rate * cycles[:, None] + along_rate * cycles), samples)
    along, node = (np.exp(-1j * np.outer(angle, cycles)) for angle in arcs.middle_angles())
    inverse = np.exp(2j * np.pi * np.outer(np.arange(side), cycles) / side) / side
    weights = np.empty((arcs.interval_count, side, side))
    # The weights are real, so the frequencies of Λ from zero upwards are enough.
    half = slice(side // 2 + 1)
    doubled = inverse[:, half] * np.where(cycles[half] == 0, 1, 2)
    for interval, target in enumerate(weights):
        own = arcs.intervals == interval
        spectrum = of_one_arc[half] * (node[own, half].T @ along[own])
        target[:] = (doubled @ (spectrum @ inverse.T)).real
    return weights.transpose(1, 2, 0)


def _absorbed_by_arcs(arcs: Arcs, partials: list[Floats]) -> Floats:
    """(arcs, 3, coefficients): the arc parameters that imitate each coefficient, ÃᵀA for an orthonormal Ã."""
    max_degree = len(partials) - 1
    cycles = np.arange(-max_degree, max_degree + 1)
    along_rate, node_rate = arcs.orbit.rates_rad_per_s
    within_arc = np.exp(1j * along_rate * np.outer(cycles, arcs.offsets_s))
    along, node = arcs.middle_angles()
    to_arcs = np.exp(1j * np.outer(along, cycles))
    absorbed = np.empty((len(along), arcs.nuisance.shape[1], coefficient_count(max_degree)))
    for order, partial in enumerate(partials):
        lumped = np.fft.fft(partial, norm="forward")[:, cycles].T
        seen = within_arc @ (np.exp(1j * order * node_rate * arcs.offsets_s)[:, None] * arcs.nuisance)
        sums = (
            to_arcs
            * np.exp(1j * order * node)[:, None]
            @ (seen[:, :, None] * lumped[:, None]).reshape(len(cycles), -1)
        )
        sums = sums.reshape(*absorbed.shape[:2], -1)
        absorbed[..., order_indices(-order, max_degree)] = sums.imag
        absorbed[..., order_indices(order, max_degree)] = sums.real
    return absorbed
