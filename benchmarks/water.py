"""The whole `water` job on the 216 CSR months and 100 basins, from cold and with nothing left to do."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row, real_data, workflow

_INPUTS = {
    "level2": "level2/csr_rl06_n60",
    "degree_one": "low_degree/TN-13_GEOC_CSR_RL0602.txt",
    "low_zonals": "low_degree/TN-14_C30_C20_SLR_GSFC.txt",
    "regions": "basins/basins_rivbas.json",
}


def run() -> Iterator[Row]:
    settings = [f"{key}={real_data().resolve() / path}" for key, path in _INPUTS.items()]
    with tempfile.TemporaryDirectory() as folder:
        cold, repeat = (workflow("water", Path(folder), "--config", *settings) for _ in range(2))
    with tempfile.TemporaryDirectory() as folder:
        adaptive = workflow("water", Path(folder), "--config", *settings, "filter=adaptive")
    yield Row("`water` on 216 real months from cold, with error bars and report", cold.seconds)
    yield Row("`water`, peak memory of all its processes", cold.peak_gb, "limit", 2, unit="GB")
    yield Row("`water` again, with nothing to do", repeat.seconds, "the first run", cold.seconds)
    yield Row("`water` with `filter=adaptive`", adaptive.seconds, "ten times `ddk3`", 10 * cold.seconds)
    yield Row("`water` with `filter=adaptive`, peak memory", adaptive.peak_gb, "limit", 6, unit="GB")
