"""Skill of an estimate against a truth, and the spread between two estimates where there is none.

Time is the first axis everywhere. A score that the data cannot give is NaN.
"""

from typing import NamedTuple

import numpy as np

from graceflow.base.arrays import Floats, Ints
from graceflow.sphere.epochs import Spans
from graceflow.sphere.seasons import TERMS, fit_seasons

_SHARED_PART_OF_A_SPAN = 0.8


def rms(values: Floats) -> float:
    """Root mean square of all values."""
    return float(np.sqrt(np.mean(np.square(values)))) if values.size else np.nan


class Recovery(NamedTuple):
    """The RMS error of a quantity over regions, and the slope of its estimates against its true values."""

    error: float = np.nan
    slope: float = np.nan

    @classmethod
    def of(cls, estimated: Floats, true: Floats) -> "Recovery":
        """The slope is that of a line through the origin, so noise does not bias it."""
        return cls(rms(estimated - true), float(estimated @ true / (true @ true)) if true.any() else np.nan)


def seasonal_recovery(years: Floats, estimated: Floats, true: Floats) -> tuple[Recovery, Recovery]:
    """How well (epochs, regions) series recover their true trends, and their true annual amplitudes."""
    ours, theirs = fit_seasons(years, estimated)[0], fit_seasons(years, true)[0]
    trend, cos, sin = (TERMS.index(term) for term in ("trend", "annual_cos", "annual_sin"))
    return (
        Recovery.of(ours[trend], theirs[trend]) if len(ours) > trend else Recovery(),
        Recovery.of(np.hypot(ours[cos], ours[sin]), np.hypot(theirs[cos], theirs[sin]))
        if len(ours) > sin
        else Recovery(),
    )


def systematic_square(years: Floats, errors: Floats) -> Floats:
    """The mean square of the errors' offset, trend and seasons, less what a fit makes of white noise."""
    terms, residuals = fit_seasons(years, errors)
    if len(terms) == len(years):
        return np.full(errors.shape[1:], np.nan)
    return np.mean(errors**2, axis=0) - np.sum(residuals**2, axis=0) / (len(years) - len(terms))


def area_rms(mean_square: Floats, weights: Floats) -> float:
    """The root of a map's weighted mean, which is taken as zero if chance has made it negative."""
    return float(np.sqrt(max(np.sum(mean_square * weights) / weights.sum(), 0))) if weights.any() else np.nan


def paired_epochs(first: Spans, second: Spans) -> tuple[Ints, Ints]:
    """Indices into two series of the solutions that cover nearly the same days."""
    share = first.overlap_days(second) / np.maximum(first.days[:, None], second.days)
    paired = np.flatnonzero(share.max(axis=1) >= _SHARED_PART_OF_A_SPAN)
    return paired, share[paired].argmax(axis=1)


def spread(first: Floats, first_spans: Spans, second: Floats, second_spans: Spans) -> float:
    """RMS difference of two (epochs, regions) series in the epochs they share, less each region's offset."""
    ours, theirs = paired_epochs(first_spans, second_spans)
    if len(ours) < 2:
        return np.nan
    difference = first[ours] - second[theirs]
    return rms(difference - difference.mean(axis=0))
