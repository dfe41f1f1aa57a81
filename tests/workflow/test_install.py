"""The package as users get it: installed into an empty environment and run outside the clone."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.install

ROOT = Path(__file__).parents[2]
UV = [sys.executable, "-m", "uv"]


def call(*command, cwd):
    outside = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "VIRTUAL_ENV")}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=outside, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def water_after_installing(package, folder, *settings):
    """The regional series from a new environment that holds nothing but the package and what it requires."""
    call(*UV, "venv", "--python", sys.executable, "env", cwd=folder)
    pins = ["--constraint", ROOT / "envs" / "constraints.txt"]
    call(*UV, "pip", "install", "--python", "env", *pins, package, cwd=folder)
    call("env/bin/graceflow", "run", "water", "--preset=test", "--cores=1", *settings, cwd=folder)
    assert (folder / "results" / "report" / "index.html").is_file()
    return pd.read_csv(folder / "results" / "water" / "regions.csv")


def test_a_wheel_runs_the_real_record(tmp_path, real_data):
    call(*UV, "build", "--wheel", "--out-dir", tmp_path, cwd=ROOT)
    series = water_after_installing(
        next(tmp_path.glob("graceflow-*.whl")),
        tmp_path,
        "--config",
        f"level2={real_data}/level2/csr_rl06_n60",
        f"degree_one={real_data}/low_degree/TN-13_GEOC_CSR_RL0602.txt",
        f"low_zonals={real_data}/low_degree/TN-14_C30_C20_SLR_GSFC.txt",
        f"regions={real_data}/basins/basins_rivbas.json",
    )
    assert series.groupby("region")["ewh_cm"].count().tolist() == 100 * [216]


def test_a_git_url_runs_simulated_months(tmp_path):
    series = water_after_installing(f"git+{ROOT.as_uri()}", tmp_path)
    assert series["ewh_cm"].corr(series["true_cm"]) > 0.5
