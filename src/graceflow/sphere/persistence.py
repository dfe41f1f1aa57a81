"""First-order Gauss–Markov processes at uneven epochs."""

import numpy as np

from graceflow.base.arrays import Floats


def with_persistence(draws: Floats, years: Floats, timescale_years: float) -> Floats:
    """Independent draws (epochs, …), turned in place into ones that correlate as exp(−Δt / timescale)."""
    for epoch, kept in enumerate(np.exp(-np.abs(np.diff(years)) / timescale_years).tolist(), start=1):
        draws[epoch] = kept * draws[epoch - 1] + (1 - kept**2) ** 0.5 * draws[epoch]
    return draws
