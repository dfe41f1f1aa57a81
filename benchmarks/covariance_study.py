"""The whole covariance study at the paper's size: 60 months of tracking to degree 100, tables and figures."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import ROOT, Row, workflow


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        used = workflow(
            "covariance", Path(folder), "--cores", "2", "--configfile", ROOT / "config" / "paper.yaml"
        )
    yield Row("`covariance` at paper size", used.seconds, "target", 300)
    yield Row("`covariance` at paper size, peak memory", used.peak_gb, "limit", 6, unit="GB")
