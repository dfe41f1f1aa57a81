"""Every target of the real workflow at the tiny size, held to the names that users rely on."""

import subprocess
import sys

import numpy as np
import pandas as pd
import xarray as xr

from graceflow.pipeline.plan import STUDIES

PAPERS = ["covariance", "regional", "destriping", "mascons", "omission"]
SERIES = """region time start end ewh_cm sigma_cm sigma_noise_cm sigma_formal_cm sigma_formal_model_cm
    sigma_empirical_spatial_cm sigma_empirical_temporal_cm true_cm"""
TABLES = {
    "water/regions.csv": SERIES,
    "covariance/regions.csv": SERIES,
    "omission/areas.csv": "omitted_from side_deg sigma_model_m sigma_omission_m sigma_all_m",
    "scoreboard/scores.csv": "method basin_rmse_cm land_rmse_cm coverage_1sigma seconds",
    **{f"{paper}/comparison.csv": "item published ours unit like_for_like note" for paper in PAPERS},
}
STORES = {
    "water/grids.zarr": {"ewh ewh_sigma": "time lat lon"},
    "regional/grids.zarr": {
        "reference reference_unfiltered observed": "time lat lon",
        "estimate estimate_sigma": "variant time lat lon",
        "bridged": "time",
    },
    "destriping/grids.zarr": {"ewh ewh_sigma stripes": "time lat lon"},
    "mascons/solutions.zarr": {
        "ewh": "variant time cell",
        "truth": "time cell",
        "iterations": "variant",
        "lat lon area is_land": "cell",
    },
}


def test_all_targets_give_their_files_and_a_repeat_does_nothing(run_workflow):
    results = run_workflow()
    for name, columns in TABLES.items():
        table = pd.read_csv(results / name)
        assert len(table) and set(columns.split()) <= set(table), name
    for name, variables in STORES.items():
        store = xr.open_zarr(results / name)
        assert {"format_version", "graceflow_version", "settings", "input_checksums"} <= set(store.attrs)
        for names, dims in variables.items():
            for variable in names.split():
                assert store[variable].dims == tuple(dims.split()), (name, variable)
                assert np.isfinite(store[variable]).any(), (name, variable)
    for paper in PAPERS:
        figures = list((results / paper / "figures").glob("fig[0-9]*.png"))
        assert figures and all(figure.with_suffix(".pdf").is_file() for figure in figures), paper
    page = (results / "report" / "index.html").read_text()
    assert all(f'id="{study}"' in page for study in STUDIES)

    repeat = [sys.executable, "-m", "graceflow", "run", "--preset", "test"]
    shown = subprocess.run(repeat, cwd=results.parent, capture_output=True, text=True, check=True).stderr
    assert "Nothing to be done" in shown
