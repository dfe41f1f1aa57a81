"""Figures 2 to 9 of the paper, and the models' spectra."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from graceflow import plotting as plot
from graceflow.base.arrays import Floats
from graceflow.covariance.spatial_model import PUBLISHED_MODELS
from graceflow.sphere.grids import distance_km
from graceflow.sphere.regions import Region
from graceflow.studies.covariance.experiment import Findings
from graceflow.studies.covariance.flowchart import flowchart
from graceflow.studies.covariance.scores import SYMBOLS, Errors, rms

_EXAMPLE_PLACES = ((-3, 22), (56, 73), (-32, 146))
"""In the Congo, the Ob and the Murray–Darling."""

_WITH_BUDGET = [kind for kind in SYMBOLS if kind != "noise"]
_KM_PER_DEGREE = float(distance_km(0, 0, 1, 0))

Painter = Callable[[plot.Map, Floats, plot.Scale], object]


def correlation_models(findings: Findings) -> Figure:
    """Figure 2, with the published model in a third column."""
    models = {
        "Formal": findings.formal_correlation,
        "Empirical": findings.fits["full"].model,
        "Published Table 1": PUBLISHED_MODELS["boergens2020"],
    }
    figure, axes = plot.panels(3, 3, aspect=0.8, sharex=True, sharey=True)
    offsets, scale = (
        np.linspace(-15, 15, 121),
        plot.Scale.diverging("C₁ over its value at zero distance", [-1, 1], limit=1),
    )
    extent = _KM_PER_DEGREE * offsets[[0, -1, 0, -1]]
    for row, lat in zip(axes, np.array([0.0, 30.0, 60.0]), strict=True):
        other = lat + offsets[:, None]
        for panel, (name, model) in zip(row, models.items(), strict=True):
            height = model(lat, lat, 0 * lat)
            values = model(lat, other, offsets / np.cos(np.radians(other))) / height
            panel.imshow(values, extent=extent, origin="lower", aspect="auto", **scale.style)
            panel.contour(values, [0.5], extent=extent, colors=plot.INK, linewidths=0.6)
            panel.set_title(f"{name}, {lat:.0f}°: C₁(0) = {height:.2f}")
            panel.grid(False)
        row[0].set_ylabel("North (km)")
    for panel in axes[-1]:
        panel.set_xlabel("East (km)")
    plot.colour_bar(axes, scale, side="right")
    return figure


def _example_basins(basins: Sequence[Region]) -> list[int]:
    """The paper's three basins, or the nearest there are."""
    lon, lat = np.transpose([basin.geometry.centroid.coords[0] for basin in basins])
    chosen: list[int] = []
    for place in _EXAMPLE_PLACES[: len(basins)]:
        chosen.append(next(int(i) for i in np.argsort(distance_km(*place, lat, lon)) if i not in chosen))
    return chosen


def basin_series(findings: Findings) -> Figure:
    """Figure 3."""
    chosen, found, years = _example_basins(findings.basins), findings.in_basins, findings.spans.years
    figure, axes = plot.panels(len(chosen), 2, aspect=0.45, sharex=True)
    for (left, right), basin in zip(np.atleast_2d(axes), chosen, strict=True):
        name = findings.basins[basin].name
        plot.series(left, years, found.true[:, basin], color=plot.INK, label="Truth")
        plot.series(left, years, found.mean[:, basin], color=plot.COLOURS[5], label="Recovered")
        plot.series(right, years, np.abs(found.errors[:, basin]), color=plot.GREY, label="|True error|")
        for kind, colour in zip(_WITH_BUDGET, plot.COLOURS, strict=False):
            plot.series(right, years, found.sigmas[kind][:, basin], color=colour, label=SYMBOLS[kind])
        left.set(title=name, ylabel="Water height (cm)")
        right.set(title=f"{name}: errors", ylabel="σ (cm)", ylim=(0, None))
    for panel in np.atleast_2d(axes)[-1]:
        panel.set_xlabel("Year")
    plot.legend(figure, columns=8)
    return figure


def _six_maps(fields: dict[str, Floats], scale: plot.Scale, paint: Painter) -> Figure:
    figure, maps = plot.map_panels(3, 2)
    for panel, (title, values) in zip(maps.ravel(), fields.items(), strict=True):
        paint(panel.title(title), values, scale)
    plot.colour_bar(maps, scale)
    return figure


def sigma_maps(errors: Errors, paint: Painter) -> Figure:
    """Figures 4 and 7."""
    fields = {SYMBOLS[kind]: rms(errors.sigmas[kind]) for kind in _WITH_BUDGET} | {
        "σ_true": rms(errors.errors)
    }
    return _six_maps(fields, plot.Scale.logarithmic("Standard deviation (cm)", *fields.values()), paint)


def ratio_maps(errors: Errors, paint: Painter) -> Figure:
    """Figures 5 and 8."""
    fields = {f"{symbol} / σ_true": errors.ratio(kind) for kind, symbol in SYMBOLS.items()}
    return _six_maps(fields, plot.Scale("Modelled over true σ (ratio)", 0.1, 10, "RdBu", log=True), paint)


def p_value_maps(errors: Errors, scaled_on: Errors, paint: Painter) -> Figure:
    """Figures 6 and 9. The paper's realisations are scaled, and passes counted, over `scaled_on`."""
    fields = {}
    for kind, symbol in SYMBOLS.items():
        scale = 1.0 if kind in ("noise", "budget") else scaled_on.scale(kind)
        passes = scaled_on.test(kind, scale).passes()
        how = "unscaled" if scale == 1 else f"× {scale:.2f}"
        fields[f"{symbol} {how}: {passes.sum()} of {len(passes)} pass"] = errors.test(kind, scale).probability
    label = "p value (0: σ too large, 1: σ too small)"
    return _six_maps(fields, plot.Scale(label, 0, 1, "RdBu_r", data_range=(0, 1)), paint)


def spectra(findings: Findings) -> Figure:
    """The positive and the negative eigenvalues of each model, by rank."""
    figure, axes = plot.panels(1, 2, aspect=0.7, sharex=True, sharey=True)
    for (name, found), colour in zip(findings.validity.items(), plot.COLOURS, strict=False):
        relative = found.eigenvalues / found.eigenvalues[-1]
        ranks = np.unique(np.geomspace(1, len(relative), 300).astype(int))
        for panel, values in zip(axes, (relative[::-1], -relative), strict=True):
            shown = np.where(values[ranks - 1] > 1e-8, values[ranks - 1], np.nan)
            panel.loglog(ranks, shown, "--" if name.startswith("nearest") else "-", color=colour, label=name)
    axes[0].set(title="Positive", xlabel="Rank", ylabel="|Eigenvalue| over the largest", ylim=(1e-8, 2))
    axes[1].set(title="Negative", xlabel="Rank")
    plot.legend(figure, columns=5)
    return figure


def _save_maps(
    folder: Path, first: int, errors: Errors, scaled_on: Errors, paint: Painter, where: str
) -> None:
    plot.save(
        sigma_maps(errors, paint),
        folder,
        first,
        f"Standard deviations, as RMS over time, in {where}: formal (f), modelled formal (f,m), "
        "empirical-spatial (e,s), empirical-temporal (e,t), graceflow's error budget, and the true errors.",
    )
    plot.save(
        ratio_maps(errors, paint),
        folder,
        first + 1,
        f"Modelled over true standard deviation in {where}. Red error bars are too small. σ_noise is the "
        "measurement part of the budget.",
    )
    plot.save(
        p_value_maps(errors, scaled_on, paint),
        folder,
        first + 2,
        f"The χ² test in {where}; a region passes between 0.05 and 0.95. The paper's four realisations are "
        "scaled by a factor from the truth, as in the paper; σ_noise and σ_budget are not. Factors and "
        "counts leave out the ice sheets.",
    )


def draw_figures(findings: Findings, folder: Path) -> None:
    """Write all figures with their captions."""
    cells, source = findings.cells, f"{len(findings.spans)} simulated months of degree {findings.max_degree}"
    caption = "From simulated tracking to the four realisations of the covariance model and their validation."
    plot.save(flowchart(), folder, 1, caption)
    caption = f"The correlation models fitted to {source}, and the published one. The line is at half height."
    plot.save(correlation_models(findings), folder, 2, caption)
    caption = f"Water storage and its error bars in three basins, from {source} with two short repeat orbits."
    plot.save(basin_series(findings), folder, 3, caption)

    def by_basin(panel: plot.Map, values: Floats, scale: plot.Scale) -> None:
        panel.regions(values, scale, findings.basins)

    def by_cell(panel: plot.Map, values: Floats, scale: plot.Scale) -> None:
        panel.grid(cells.as_map(values), scale)

    _save_maps(folder, 4, findings.in_basins, findings.in_basins, by_basin, f"{len(findings.basins)} basins")
    ice_free = findings.in_cells.where(~cells.is_ice)
    _save_maps(
        folder, 7, findings.in_cells, ice_free, by_cell, f"the land part of {cells.grid.step:g}° cells"
    )
    caption = "The exact spectra of the correlation models on the grid. A valid one has no negative part."
    plot.save(spectra(findings), folder, "spectrum", caption)
