"""What the scoreboard's tables rest on, in words."""

from graceflow.estimation.observations import Observations
from graceflow.sphere.epochs import month_names


def _series_text(series: Observations) -> str:
    first, last = month_names(series.spans.middle[[0, -1]])
    return f"{len(series.spans)} solutions to degree {series.max_degree} ({first} to {last})"


def simulated_caption(series: Observations, regions: int, own_truth: bool, relearn: bool) -> str:
    """The caption of the scores against the truth."""
    truth = "your truth files" if own_truth else "the synthetic Earth"
    return (
        f"{_series_text(series)}, simulated from {truth}, in {regions} regions. A second draw of the stripes "
        "stands in for a second centre's series in the spread"
        + ("." if relearn else ", which filters that learn get with `scoreboard.spread_of_all` only.")
    )


def real_caption(series: list[Observations], regions: int) -> str:
    """The caption of the scores on real files."""
    text = f"{_series_text(series[0])} from `scoreboard.level2`. "
    if len(series) > 1:
        text += f"The spread is against `scoreboard.second_level2`, in {regions} regions. "
    return text + "Without a truth these measures see noise but not lost signal, so they favour smoothing."
