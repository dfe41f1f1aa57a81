"""The whole `water` job with DDK3 on simulated months: ten times the epochs, and ten times the regions."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from benchmarks.harness import Row, Usage, workflow

_LIMIT_GB = 3


def _write_regions(path: Path, count: int) -> None:
    """Discs of 41 vertices, 2° to 8° across, between the polar circles."""
    places = np.random.default_rng(1).uniform([-175, -62, 1], [175, 62, 4], (count, 3))
    discs = shapely.buffer(shapely.points(places[:, :2]), places[:, 2], quad_segs=10)
    features = [
        {"type": "Feature", "properties": {"name": f"Disc {number}"}, "geometry": disc.__geo_interface__}
        for number, disc in enumerate(discs)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def _water(folder: Path, months: int, regions: int = 0) -> Usage:
    """In a folder that has had a run, only what depends on the changed setting is done again."""
    settings: dict[str, object] = {"filter": "ddk3", "simulation": {"months": months}}
    if regions:
        settings["regions"] = f"{regions}.geojson"
        _write_regions(folder / f"{regions}.geojson", regions)
    (folder / "settings.json").write_text(json.dumps(settings))
    return workflow("water", folder, "--configfile", "settings.json")


def _rows(job: str, large: Usage, small_name: str, small: Usage) -> Iterator[Row]:
    yield Row(job, large.seconds, f"ten times the run with {small_name}", 10 * small.seconds)
    yield Row(f"{job}, peak memory", large.peak_gb, "limit", _LIMIT_GB, unit="GB")


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        base, few, many = (_water(folder, 216, regions) for regions in (0, 500, 5000))
        yield from _rows("`water` again for 5,000 new regions", many, "500", few)
        yield from _rows("`water` for 2,160 months", _water(folder, 2160), "216", base)
