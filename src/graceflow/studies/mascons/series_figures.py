"""The paper's time series: Figures 1, 4, 7 and 8."""

from pathlib import Path

import numpy as np

from graceflow import plotting as plot
from graceflow.base.arrays import Floats
from graceflow.sphere.epochs import DAYS_PER_YEAR
from graceflow.sphere.loading import water_height_factors
from graceflow.studies.mascons.experiment import RESONANT_ORDER, Outcome
from graceflow.studies.mascons.statistics import at_gauge, interior_ocean

_GAUGES_SHOWN = 6
_SHIFT_CM = 10


def draw_series(outcome: Outcome, folder: Path) -> None:
    """All time series of the closed loop."""
    _residuals(outcome, folder)
    _interior_ocean(outcome, folder)
    _gauges(outcome, folder)
    _resonance(outcome, folder)


def _days_apart(years: Floats) -> Floats:
    return np.abs(years[:, None] - years) * DAYS_PER_YEAR


def _residuals(outcome: Outcome, folder: Path) -> None:
    years, gain = outcome.plan.days.years, 1e6 * (outcome.daily_rms["v05"] - outcome.daily_rms["v06"])
    window = _days_apart(years) < 7.5
    figure, axes = plot.panels(1, 1, aspect=0.35)
    axes.plot(years, gain, ".", color=plot.GREY, markersize=3, label="Daily")
    axes.plot(years, window @ gain / window.sum(axis=1), label="15-day mean")
    axes.axhline(0, color=plot.INK, linewidth=0.6)
    axes.set(xlabel="Year", ylabel="RMS of V05 less V06 (µm/s)")
    axes.ticklabel_format(axis="x", useOffset=False)
    plot.legend(figure)
    caption = (
        "Daily RMS of the simulated range-rate residuals. Above zero, the hydrology model improves the fit."
    )
    plot.save(figure, folder, 1, caption)


def _interior_ocean(outcome: Outcome, folder: Path) -> None:
    cells, years = interior_ocean(outcome), outcome.plan.intervals.years
    smoothing = np.exp(-0.5 * (_days_apart(years) / 15) ** 2)
    figure, axes = plot.panels(2, 1, aspect=0.25, sharex=True, sharey=True)
    for panel, title, name in zip(
        axes, ("(a) V05", "(b) V06"), ("v05_continuous_t20", "v06_continuous"), strict=True
    ):
        mean = outcome.ewh[name][:, cells].mean(axis=1)
        panel.plot(years, mean, ".", color=plot.COLOURS[0], label="10-day values")
        panel.plot(years, smoothing @ mean / smoothing.sum(axis=1), color=plot.COLOURS[1], label="Smoothed")
        plot.series(
            panel, years, outcome.truth[:, cells].mean(axis=1), color=plot.INK, linewidth=0.8, label="Truth"
        )
        panel.set(title=title, ylabel="Water height (cm)")
    axes[-1].set_xlabel("Year")
    plot.legend(figure)
    caption = "Mean over the oceans beyond 500 km from the coast and within 66° of the equator."
    plot.save(
        figure, folder, 4, f"{caption} Range rates do not see degree 1, so it is left to the constraints."
    )


def _gauges(outcome: Outcome, folder: Path) -> None:
    gauges = outcome.gauges
    shown = [gauges[i] for i in np.unique(np.linspace(0, len(gauges) - 1, _GAUGES_SHOWN).round().astype(int))]
    columns, years = 2 - len(shown) % 2, outcome.plan.intervals.years
    figure, axes = plot.panels(len(shown) // columns, columns, aspect=0.2 * columns, sharex=True, sharey=True)
    for panel, gauge in zip(np.ravel(axes), shown, strict=True):
        for kind, shift in (("continuous", _SHIFT_CM), ("intramonthly", -_SHIFT_CM)):
            values = at_gauge(outcome, f"v06_{kind}", gauge) + shift
            plot.series(panel, years, values, label=f"V06 {kind}, {shift:+} cm")
        plot.series(panel, years, gauge.ewh_cm, color=plot.INK, label="Gauge")
        panel.set(title=gauge.name, xlabel="Year", ylabel="Water height (cm)")
        panel.label_outer()
    plot.legend(figure)
    plot.save(figure, folder, 7, "Ten-day means of bottom pressure, and the mascon at each gauge.")


def _resonance(outcome: Outcome, folder: Path) -> None:
    order = min(RESONANT_ORDER, outcome.design.max_degree)
    to_stokes = 1e12 / water_height_factors(order)[-1]
    figure, axes = plot.panels(2, 1, aspect=0.25, sharex=True)
    for column, (panel, letter) in enumerate(zip(axes, "CS", strict=True)):
        for (label, (times, values)), colour in zip(
            outcome.resonance.items(), (*plot.COLOURS[:3], plot.INK), strict=True
        ):
            plot.series(panel, times, to_stokes * values[:, column], color=colour, label=label)
        panel.set_ylabel(f"{letter}({order}, {order}) × 10¹²")
    axes[-1].set_xlabel("Year")
    plot.legend(figure)
    caption = f"Stokes coefficients of degree and order {order}, where the real orbit is in resonance."
    plot.save(figure, folder, 8, f"{caption} Only aliasing, and not the orbit's own resonance, is simulated.")
