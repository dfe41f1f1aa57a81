"""Fonts, colours and the layout of panels."""

from functools import cache
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#B8A900")
INK = "#1F2933"
GREY = "#8A939B"
WIDTH_INCHES = 10.0


@cache
def use_style() -> None:
    """Set Matplotlib's defaults. Text is never read as mathematics, so any name is drawn as it is."""
    matplotlib.rcParams.update(
        {
            "axes.axisbelow": True,
            "axes.edgecolor": "#52606D",
            "axes.formatter.limits": (-4, 6),
            "axes.formatter.useoffset": False,
            "axes.grid": True,
            "axes.labelcolor": INK,
            "axes.linewidth": 0.7,
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 10,
            # A fixed height spares Matplotlib from measuring every tick label to place the title.
            "axes.titley": 1.0,
            "axes.xmargin": 0.02,
            "figure.dpi": 130,
            "figure.titlesize": 11,
            "font.size": 9,
            "grid.color": "#E4E7EB",
            "grid.linewidth": 0.6,
            "image.interpolation": "nearest",
            "legend.edgecolor": "none",
            "legend.fontsize": 8.5,
            "legend.framealpha": 0.85,
            "lines.linewidth": 1.3,
            "lines.markersize": 4,
            "pdf.compression": 3,
            "text.color": INK,
            "text.parse_math": False,
            "xtick.color": "#52606D",
            "ytick.color": "#52606D",
        }
    )


def blank_figure(width: float, height: float) -> Figure:
    """A figure of this size in inches, which needs no screen and no closing."""
    use_style()
    figure = Figure(figsize=(width, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def panels(
    rows: int = 1, columns: int = 1, aspect: float | None = None, width: float = WIDTH_INCHES, **subplots: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, as from `pyplot.subplots`. `aspect` is a panel's height over its width."""
    if aspect is None:
        aspect = 0.36 if columns == 1 else 0.68
    figure = blank_figure(width, rows * aspect * width / columns + 0.3)
    return figure, figure.subplots(rows, columns, **subplots)


def legend(figure: Figure, columns: int = 5) -> None:
    """One legend below all panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    below: dict[str, Any] = {"loc": "outside lower center", "ncols": columns}
    figure.legend(list(entries.values()), list(entries), **below)
