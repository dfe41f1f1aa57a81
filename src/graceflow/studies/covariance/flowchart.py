"""Figure 1: the paths from the solutions to the four realisations."""

from matplotlib.figure import Figure

from graceflow import plotting as plot

_BOX_WIDTH, _BOX_HEIGHT = 0.88, 0.56

# Each step: its column and row, its text, and the steps it needs.
_STEPS = {
    "tracking": (1.5, 0, "Simulated range rates,\nleast squares each month", ()),
    "sigmas": (0.5, 1, "Formal sigmas through\nthe filter (Eq. 10)", ("tracking",)),
    "fields": (2.5, 1, "Filtered water height less\ntrend and seasons", ("tracking",)),
    "propagated": (0, 2, "Propagation to\nthe grid (Eq. 11)", ("sigmas",)),
    "isotropic": (1, 2, "Isotropic fit to the formal\ncorrelations (Eq. 13)", ("sigmas",)),
    "fit": (2, 2, "Empirical correlations and\ntheir fit (Eqs. 14, 2–7)", ("fields",)),
    "points": (3, 2, "Point σ by place or\nby month (Eqs. 15, 16)", ("fields",)),
    "f": (0, 3, "Formal\nC_f", ("propagated",)),
    "fm": (1, 3, "Modelled formal\nC_f,m", ("propagated", "isotropic")),
    "es": (2, 3, "Empirical-spatial\nC_e,s", ("fit", "points")),
    "et": (3, 3, "Empirical-temporal\nC_e,t", ("fit", "points")),
    "test": (1.5, 4.2, "Regional σ (Eq. 17) against\nthe true errors (Eq. 18)", ("f", "fm", "es", "et")),
}
_REALISATION_ROW = 3


def flowchart() -> Figure:
    """Boxes and arrows, from the top down."""
    figure, axes = plot.panels(1, 1, aspect=0.55)
    for x, y, text, needs in _STEPS.values():
        colour = plot.COLOURS[int(x)] if y == _REALISATION_ROW else plot.GREY
        axes.bar(x, _BOX_HEIGHT, _BOX_WIDTH, y - _BOX_HEIGHT / 2, color=colour, alpha=0.25)
        axes.text(x, y, text, ha="center", va="center")
        for from_x, from_y, *_ in (_STEPS[name] for name in needs):
            lean = 0.15 * (x - from_x)
            start, end = (from_x + lean, from_y + _BOX_HEIGHT / 2), (x - lean, y - _BOX_HEIGHT / 2)
            axes.annotate("", end, start, arrowprops={"arrowstyle": "->", "color": plot.INK})
    axes.set(xlim=(-0.5, 3.5), ylim=(4.6, -0.4))
    axes.set_axis_off()
    return figure
