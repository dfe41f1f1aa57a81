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


def wheel(folder):
    call(*UV, "build", "--wheel", "--out-dir", folder, cwd=ROOT)
    return next(folder.glob("graceflow-*.whl"))


def git_url(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_package_runs_simulated_and_real_months(source, tmp_path, real_data):
    call(*UV, "venv", "--python", sys.executable, "env", cwd=tmp_path)
    pins = ["--constraint", ROOT / "envs" / "constraints.txt"]
    call(*UV, "pip", "install", "--python", "env", *pins, source(tmp_path), cwd=tmp_path)

    water = [tmp_path / "env" / "bin" / "graceflow", "run", "water", "--preset=test", "--cores=1", "--config"]
    call(*water, "results=simulated", cwd=tmp_path)
    call(
        *water,
        "results=real",
        f"level2={real_data}/level2/csr_rl06_n60",
        f"degree_one={real_data}/low_degree/TN-13_GEOC_CSR_RL0602.txt",
        f"low_zonals={real_data}/low_degree/TN-14_C30_C20_SLR_GSFC.txt",
        f"regions={real_data}/basins/basins_rivbas.json",
        cwd=tmp_path,
    )

    simulated, real = (pd.read_csv(tmp_path / run / "water" / "regions.csv") for run in ("simulated", "real"))
    assert simulated["true_cm"].notna().all()
    assert real.groupby("region")["ewh_cm"].count().tolist() == 100 * [216]
    assert all((tmp_path / run / "report" / "index.html").is_file() for run in ("simulated", "real"))
