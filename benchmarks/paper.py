"""The five studies at their papers' sizes, with tables, figures and report."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row, workflow

_OTHERS = ("regional", "destriping", "mascons", "omission")
_OPTIONS = ("--cores", "2", "--preset", "paper")


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        first = workflow("covariance", Path(name), *_OPTIONS)
        yield Row("`covariance` at paper size", first.seconds, "target", 300)
        yield Row("`covariance` at paper size, peak memory", first.peak_gb, "limit", 6, unit="GB")
        rest = workflow(_OTHERS[0], Path(name), *_OTHERS[1:], *_OPTIONS)
    yield Row("All five studies at paper size", first.seconds + rest.seconds, "target", 900)
    yield Row("All five studies, peak memory", max(first.peak_gb, rest.peak_gb), "limit", 12, unit="GB")
