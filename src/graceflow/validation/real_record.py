"""Two measures of a filtered real record, for which there is no truth.

Ocean noise rewards smoothing and misfit punishes it, so they are read together. Mascons of two centres
differ from each other by about as much as a good filter differs from either: misfit checks sanity, and
does not rank.
"""

from typing import NamedTuple

import numpy as np

from graceflow.base.arrays import Bools, Floats, Times
from graceflow.base.errors import GraceflowError
from graceflow.sphere.epochs import Spans
from graceflow.sphere.geography import open_ocean
from graceflow.sphere.grids import Grid
from graceflow.sphere.seasons import fit_seasons
from graceflow.sphere.transforms import synthesise

YEARS = (2003, 2015)
"""The years in which GRACE had both accelerometers and few gaps."""

_GRID = Grid(1.0)
_FEWEST_EPOCHS = 3


class BasinSeries(NamedTuple):
    """Another product's means in cm, (months, basins), and its calendar months."""

    months: Times
    means: Floats


def within_years(spans: Spans, years: tuple[int, int]) -> Bools:
    """The epochs whose middle lies in these years, both included."""
    year = spans.middle.astype("datetime64[Y]").astype(int) + 1970
    return (year >= years[0]) & (year <= years[1])


def ocean_rms(coefficients: Floats, spans: Spans) -> Floats:
    """Each epoch's area-weighted RMS over the open ocean, without trend, annual and semi-annual terms."""
    _, residuals = fit_seasons(spans.years, coefficients)
    ocean = open_ocean(_GRID)
    weights = _GRID.weights[ocean]
    return np.sqrt(synthesise(residuals.astype(np.float32), _GRID)[:, ocean] ** 2 @ weights / weights.sum())


def ocean_noise(coefficients: Floats, spans: Spans, years: tuple[int, int] = YEARS) -> float:
    """The median of `ocean_rms` over the epochs of these years, in the coefficients' unit."""
    kept = _enough(within_years(spans, years), years)
    return float(np.median(ocean_rms(coefficients[kept], spans[kept])))


def basin_misfits(
    means: Floats, spans: Spans, reference: BasinSeries, years: tuple[int, int] = YEARS
) -> Floats:
    """For each basin, the RMS difference of `means` (epochs, basins) from the reference, less its trend.

    Only solutions centred on day 15 to 17 count, since others are not the reference's calendar month.
    Without the trend it does not matter which GIA model either side removed.
    """
    month = spans.middle.astype("datetime64[M]")
    day = (spans.middle - month).astype("timedelta64[D]").astype(int) + 1
    months = np.asarray(reference.months, "datetime64[M]")
    kept = _enough(within_years(spans, years) & (day >= 15) & (day <= 17) & np.isin(month, months), years)
    difference = means[kept] - reference.means[(month[kept, None] == months).argmax(axis=1)]
    line = np.vander(spans.years[kept] - np.mean(years), 2)
    return np.sqrt(np.mean((difference - line @ np.linalg.lstsq(line, difference)[0]) ** 2, axis=0))


def misfit(means: Floats, spans: Spans, reference: BasinSeries, years: tuple[int, int] = YEARS) -> float:
    """The median of `basin_misfits` over the basins."""
    return float(np.median(basin_misfits(means, spans, reference, years)))


def _enough(kept: Bools, years: tuple[int, int]) -> Bools:
    if kept.sum() < _FEWEST_EPOCHS:
        raise GraceflowError(
            f"Only {kept.sum()} solutions of {years[0]}–{years[1]} can be measured, and {_FEWEST_EPOCHS} "
            "are needed. Choose other years."
        )
    return kept
