"""The stochastic model that `learning` fits to the solutions, and its smoother.

Signal: a mean, a trend, annual and semi-annual terms, and anomalies, of which one share is white and the
rest a first-order process. Stripes: one covariance along each chain, with a level for every month and
order, and if asked a first-order process with the same covariance. In `Modes` all of these are independent
scalar series. For trend and seasons that is a choice of prior: their modes get the variances that
independent coefficients would give them, but none of the covariances.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graceflow.base.arrays import Floats
from graceflow.covariance.spectral import OrderBlockCovariance
from graceflow.estimation.destriping.mode_series import ModeSeries, Parts, first_order_process
from graceflow.estimation.destriping.modes import Modes, Pairs
from graceflow.sphere.epochs import Spans
from graceflow.sphere.order_blocks import OrderBlocks
from graceflow.sphere.seasons import supported_design

_UNKNOWN_MEAN = 1e6
"""The mean's prior variance over that of a month's signal and stripes."""


@dataclass(frozen=True)
class Memory:
    """The anomalies' course in time: their white share, and the rest's correlation over a month."""

    white_share: float
    correlation: float


@dataclass(frozen=True, eq=False)
class Persistence:
    """Stripes that last: their correlation over a month, and by order their level."""

    correlation: float
    levels: Floats


@dataclass(frozen=True, eq=False)
class LearntModel:
    """Variances in cm² of each pair's anomalies, and of its terms after the mean (terms, pairs).

    An order's white stripes have its block of `stripes` as covariance, times `levels` (epochs, orders).
    """

    spans: Spans
    pairs: Pairs
    anomaly_variances: Floats
    term_variances: Floats
    memory: Memory
    stripes: list[Floats]
    levels: Floats
    persistence: Persistence | None = None

    @cached_property
    def modes(self) -> Modes:
        return Modes.of(self.pairs, self.anomaly_variances, self.stripes)

    @cached_property
    def white_stripes(self) -> Floats:
        """(epochs, modes): the variance of the stripes that are new each month."""
        return self.levels.take(self.pairs.orders, axis=1)

    @cached_property
    def series(self) -> ModeSeries:
        """The model of the modes. Process 0 is the signal's, and process 1 the lasting stripes."""
        ratios = self.modes.signal_to_noise
        variances, correlations = [(1 - self.memory.white_share) * ratios], [self.memory.correlation]
        if self.persistence is not None:
            variances.append(self.persistence.levels[self.pairs.orders])
            correlations.append(self.persistence.correlation)
        usual = ratios + np.median(self.white_stripes, axis=0)
        return ModeSeries(
            supported_design(self.spans.years),
            np.vstack([_UNKNOWN_MEAN * usual, self.modes.variances(self.term_variances)]),
            self.white_stripes + self.memory.white_share * ratios,
            first_order_process(np.stack(variances, -1), np.array(correlations), self.spans.years),
        )

    def signal(self, series: Floats) -> Floats:
        """The smoothed signal of any number of series (…, epochs, coefficients)."""
        values = self.modes.analyse(series)
        return self.modes.synthesise(values - self._stripes(self.series.smooth(values)))

    def _stripes(self, parts: Parts) -> Floats:
        white = self.white_stripes * parts.weighted
        return white if self.persistence is None else white + parts.processes[..., 1]

    def seasonal_filters(self) -> list[OrderBlocks]:
        """What the smoother leaves, in phase, of the trend and the waves that the series supports."""
        design = self.series.design
        columns = [column for column in (1, 2, 4) if column < design.shape[1]]
        courses = (design - design.mean(axis=0)).T[columns]
        removed = np.einsum("ct,cts->cs", courses, self._stripes(self.series.smooth_columns(columns)))
        gains = 1 - removed / np.sum(courses**2, axis=1, keepdims=True)
        return [
            self.pairs.matrix_of([(u * gain[at]) @ inverse for at, u, inverse in self.modes])
            for gain in gains
        ]

    @cached_property
    def _posterior_variances(self) -> Floats:
        # Signal and stripes add up to the data, so their errors are opposite.
        lasting = np.array([0.0] if self.persistence is None else [0.0, 1.0])
        return self.series.posterior_variance(self.white_stripes, lasting)

    def covariance(self, epoch: int) -> OrderBlockCovariance:
        """The posterior covariance of one epoch's signal, for a signal that is alike at all longitudes."""
        return OrderBlockCovariance(self.modes.covariance(self._posterior_variances[epoch]))

    def log_likelihood(self, anomalies: Floats) -> float:
        """The log-density of the solutions under this model."""
        cosines, sines = self.series.log_likelihood(self.modes.analyse(anomalies))
        total = cosines.sum() + sines[self.pairs.orders > 0].sum()
        return float(total - len(anomalies) * self.modes.log_determinant())
