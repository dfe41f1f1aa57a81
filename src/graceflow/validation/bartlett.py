"""Bartlett's test that groups of independent Gaussian samples share one variance."""

import numpy as np
from scipy.special import chdtrc

from graceflow.base.arrays import Floats


def bartlett_p_value(groups: Floats) -> Floats:
    """The chance of variances this unequal if all were one (Snedecor and Cochran 1989).

    `groups` is (groups, samples, …), with at least two of each; further axes are tested on their own.
    A small value rejects equal variances.
    """
    count, samples = groups.shape[:2]
    if count < 2 or samples < 2:
        raise ValueError(f"Bartlett's test needs two groups of two samples, not {count} of {samples}")
    variances = np.maximum(np.var(groups, axis=1, ddof=1), np.finfo(float).tiny)
    freedom = samples - 1
    statistic = count * freedom * (np.log(variances.mean(axis=0)) - np.log(variances).mean(axis=0))
    correction = 1 + (count + 1) / (3 * count * freedom)
    return chdtrc(count - 1, np.maximum(statistic, 0) / correction)
