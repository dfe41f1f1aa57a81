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


def water(folder, *settings):
    call("env/bin/graceflow", "run", "water", "--preset=test", "--cores=1", *settings, cwd=folder)
    assert (folder / "results" / "report" / "index.html").is_file()
    return pd.read_csv(folder / "results" / "water" / "regions.csv")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_new_environment_runs_simulated_and_real_months(source, tmp_path, real_data):
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        call(*UV, "build", "--wheel", "--out-dir", tmp_path, cwd=ROOT)
        package = next(tmp_path.glob("graceflow-*.whl"))
    call(*UV, "venv", "--python", sys.executable, "env", cwd=tmp_path)
    pins = ["--constraint", ROOT / "envs" / "constraints.txt"]
    call(*UV, "pip", "install", "--python", "env", *pins, package, cwd=tmp_path)

    simulated = water(tmp_path)
    assert simulated["ewh_cm"].corr(simulated["true_cm"]) > 0.5
    real = water(
        tmp_path,
        "--config",
        f"level2={real_data}/level2/csr_rl06_n60",
        f"degree_one={real_data}/low_degree/TN-13_GEOC_CSR_RL0602.txt",
        f"low_zonals={real_data}/low_degree/TN-14_C30_C20_SLR_GSFC.txt",
        f"regions={real_data}/basins/basins_rivbas.json",
    )
    assert "true_cm" not in real
    assert real.groupby("region")["ewh_cm"].count().tolist() == 100 * [216]
