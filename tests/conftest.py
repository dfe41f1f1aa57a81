"""Fixtures and settings that all tests share."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def real_data():
    """The folder of real files: GRACEFLOW_TEST_DATA, or ../shared/data beside the checkout."""
    folder = Path(os.environ.get("GRACEFLOW_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no real data in {folder}")
    return folder


@pytest.fixture
def rng():
    return np.random.default_rng(2002)


@pytest.fixture(scope="session")
def run_workflow(tmp_path_factory):
    """Run targets at the tiny size in a new folder, with these settings. Returns the results folder."""

    def run(*targets, **config):
        folder = tmp_path_factory.mktemp("run")
        (folder / "given.json").write_text(json.dumps(config, default=str))
        options = ["--preset", "test", "--configfile", "given.json", "--cores", "1"]
        command = [sys.executable, "-m", "graceflow", "run", *targets, *options]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return folder / "results"

    return run
