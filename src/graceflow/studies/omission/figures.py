"""Figures 1 and 2 of Schuh et al., and those of our own tests."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from graceflow import plotting as plot
from graceflow.covariance.backgrounds import Kaula
from graceflow.covariance.domains import Domains
from graceflow.sphere.constants import RADIUS
from graceflow.studies.omission.experiment import Outcome
from graceflow.studies.omission.models import COMBINED_DOMAINS
from graceflow.studies.omission.own_model import ModelSpectra

_STAND_IN = "The normal equations are simulated stand-ins for the paper's."
TABLE_1_CAPTION = (
    "Table 1: σ of a height anomaly at a point within 5° of the equator. The mixed term is the root of twice "
    f"the covariance of commission and transition, whose sign stands in the last column. {_STAND_IN}"
)
AREAS_CAPTION = f"Table 2: σ of the mean height anomaly over a square; a side of 0 is a point. {_STAND_IN}"


def _mark_domains(axes: Axes, domains: Domains, last_shown: int) -> None:
    spans = {"commission": domains.commission, "omission": (domains.omission[0], last_shown)}
    if domains.transition:
        spans["transition"] = domains.transition
        axes.axvspan(domains.transition[0] - 0.5, domains.transition[1] + 0.5, color="0.94", zorder=0)
    axes.axvline(domains.max_degree + 0.5, color=plot.GREY, linewidth=0.8)
    for name, span in spans.items():
        axes.text(sum(span) / 2, 0.97, name, transform=axes.get_xaxis_transform(), ha="center", va="top")
    axes.set(xlim=(0, last_shown), xlabel="Degree", yscale="log")


def _spectra(outcome: Outcome, folder: Path) -> None:
    figure, axes = plot.panels(aspect=0.5)
    amplitudes = RADIUS * outcome.spectra**0.5
    for prior, colour, name in (
        ("without", plot.INK, "GRACE/GOCE-like"),
        ("with", plot.COLOURS[0], "Complete"),
    ):
        axes.plot(amplitudes[f"signal_{prior}_prior"], color=colour, label=f"{name}: signal")
        axes.plot(amplitudes[f"error_{prior}_prior"], "--", color=colour, label=f"{name}: error")
    degrees = np.arange(COMBINED_DOMAINS.commission[1] + 1, 321)
    kaula = RADIUS * Kaula().degree_variances(degrees) ** 0.5
    axes.plot(degrees, kaula, ":", color=plot.COLOURS[1], linewidth=2, label="Kaula's rule")
    _mark_domains(axes, COMBINED_DOMAINS, 320)
    axes.set(ylabel="Root of the degree variance of height anomalies (m)", ylim=(1e-7, 300))
    axes.legend(loc="lower right")
    caption = (
        "Signal and error of the combined model, without (black) and with the prior (blue). Without it "
        "the power rises in the transition, where noise takes over; with it the error levels off at "
        f"Kaula's rule, from which the true field is drawn. {_STAND_IN}"
    )
    plot.save(figure, folder, 1, caption)


def _profile(outcome: Outcome, folder: Path) -> None:
    figure, panels = plot.panels(1, 2, aspect=0.85)
    styles = {"commission": ":", "transition": "--", "model": "-.", "omission": "-", "all": "-"}
    profiles = {"(a) With the prior": outcome.profile, "(b) Without it": outcome.profile_without_prior}
    roots = np.array([-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4, 0.5])
    for axes, (title, profile) in zip(panels, profiles.items(), strict=True):
        for (part, style), colour in zip(styles.items(), [*plot.COLOURS[:4], plot.INK], strict=True):
            axes.plot(profile[part], style, color=colour, label=part)
        axes.set(title=title, xlabel="Distance along the equator (°)", ylabel="Covariance (m²)", xlim=(0, 5))
        right = axes.secondary_yaxis("right", ylabel="Its signed root (m)")
        right.set_ticks(roots * np.abs(roots), [f"{root:g}".replace("-", "−") for root in roots])
    panels[0].legend(loc="upper right")
    caption = (
        "Covariance of height anomalies along the equator for the combined model: commission (2–170), "
        "transition (171–250), both as the model, omission (from 251) and all. The paper's figure "
        f"corresponds to (a). {_STAND_IN}"
    )
    plot.save(figure, folder, 2, caption)


def _tests(outcome: Outcome, folder: Path) -> None:
    figure, (forms, ranks) = plot.panels(1, 2, aspect=0.75)
    draws = outcome.draws
    forms.plot(draws.covariances["theory"], color=plot.INK, label="Legendre sum")
    forms.plot(draws.covariances["coefficients"], "o", markerfacecolor="none", label="Random coefficients")
    forms.plot(draws.covariances["phases"], "x", label="Random phases")
    forms.set(title="(a) Two forms of one process", xlabel="Distance (°)", ylabel="Covariance (m²)")
    forms.legend(loc="upper right")
    for part, label in (("model", "Band-limited"), ("all", "Complete")):
        values = outcome.eigenvalues[part].abs()
        ranks.semilogy(values.index + 1, values, ".", label=label)
    ranks.set(title="(b) Rank on a profile", xlabel="Number of the eigenvalue", ylabel="Eigenvalue (m²)")
    ranks.legend(loc="center right")
    caption = (
        f"(a) The covariance of height anomalies in degrees {draws.degrees[0]} to {draws.degrees[1]}, from "
        f"{draws.count} fields of each form. (b) Eigenvalues of the covariance among {outcome.ranks.points} "
        f"points on 5° of the equator. The band-limited matrix falls to rounding errors, at rank "
        f"{outcome.ranks.band_limited}; the complete one has rank {outcome.ranks.complete}."
    )
    plot.save(figure, folder, "draws_and_rank", caption)


def draw_figures(outcome: Outcome, folder: Path) -> None:
    """The figures of the paper's experiment."""
    for draw in (_spectra, _profile, _tests):
        draw(outcome, folder)


def draw_own_model(spectra: ModelSpectra, folder: Path) -> None:
    """A user's model beside its background, by which to judge whether the one continues the other."""
    figure, axes = plot.panels(aspect=0.5)
    styles = {"Signal": "-", "Error": "--", "Background": ":"}
    for name, variances in spectra.variances.items():
        axes.plot(variances[variances > 0] ** 0.5, styles[str(name)], label=name)
    _mark_domains(axes, spectra.domains, spectra.variances.index[-1])
    axes.set_ylabel(f"Root of the degree variance of {spectra.quantity.label} ({spectra.quantity.unit})")
    axes.margins(y=0.12)
    plot.legend(figure, columns=3)
    plot.save(figure, folder, "own_model", spectra.caption)
