"""What makes a result stale: source, input files, settings and earlier results."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest

from graceflow.config.loading import load_settings
from graceflow.pipeline.inputs import files_behind, signature
from graceflow.pipeline.job import DeclaredSettings
from graceflow.pipeline.records import Record, Records
from graceflow.pipeline.sources import source_digest

SOURCES = {
    "script.py": "from graceflow.a.first import f",
    "lib/a/__init__.py": "",
    "lib/a/first.py": "def f():\n    from graceflow.b import (\n        second,\n    )",
    "lib/a/unused.py": "",
    "lib/b/__init__.py": "",
    "lib/b/second.py": "import graceflow.a.first\nLATE = 'graceflow.b.third:run'",
    "lib/b/third.py": "",
    "lib/b/data/table.txt": "",
}


@pytest.mark.parametrize("edited", SOURCES)
def test_the_digest_follows_imports_and_data_and_nothing_else(tmp_path, edited):
    for name, text in SOURCES.items():
        (tmp_path / "old" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "old" / name).write_text(text)
    shutil.copytree(tmp_path / "old", tmp_path / "new")
    (tmp_path / "new" / edited).write_text(SOURCES[edited] + "\n# edited")
    old, new = (source_digest(tmp_path / age / "script.py", tmp_path / age / "lib") for age in ("old", "new"))
    assert (old == new) == ("unused" in edited)


def test_a_shapefile_changes_with_its_companions(tmp_path):
    for name in ("a.shp", "a.dbf", "b.dbf"):
        (tmp_path / name).touch()
    regions = load_settings({"regions": tmp_path / "a.shp"}).regions
    files = files_behind(regions, Path("results"))
    before = signature(files)
    (tmp_path / "a.dbf").write_text("renamed")
    assert [file.name for file in files] == ["a.dbf", "a.shp"] and signature(files) != before


def test_results_inside_the_input_folder_are_no_input(tmp_path):
    for name in ("2005/GSM", "results/regions.csv", ".snakemake/log"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).touch()
    level2 = load_settings({"level2": tmp_path}).level2
    assert files_behind(level2, tmp_path / "results") == [tmp_path / "2005" / "GSM"]


def task(script, **settings):
    return {"script": script, "code": "", "settings": settings, "files": {}}


def put_on_record(folder, name, made_by, *inputs):
    records = Records(folder)
    record = Record(made_by, {earlier: records.identity(earlier) for earlier in inputs}, {}, [], "", 0)
    records.path_of(name).parent.mkdir(parents=True, exist_ok=True)
    records.path_of(name).write_text(json.dumps(asdict(record)))


def test_a_result_is_stale_through_the_results_it_read(tmp_path):
    tasks = {"first": task("first", seed=1), "second": task("second")}
    put_on_record(tmp_path, "a", tasks["first"])
    put_on_record(tmp_path, "b", tasks["second"], "a")
    assert Records(tmp_path).objections("b", tasks) == []
    tasks["first"] = task("first", seed=2)
    assert Records(tmp_path).objections("b", tasks) == ["`seed` was 1 and is now 2"]
    put_on_record(tmp_path, "a", tasks["first"])
    assert Records(tmp_path).objections("b", tasks) == ["a has been computed anew since"]


def test_a_member_is_held_to_its_own_seed(tmp_path):
    put_on_record(tmp_path, "ensemble/seed-7/a", task("first", seed=7))
    assert Records(tmp_path).objections("ensemble/seed-7/a", {"first": task("first", seed=1)}) == []


def test_a_script_cannot_read_a_setting_that_would_not_rerun_it():
    settings = DeclaredSettings(load_settings({}), {"seed", "dask.workers"})
    assert (settings.seed, settings.dask.workers) == (1, 2)
    with pytest.raises(AttributeError, match=r"`dask\.queue`"):
        _ = settings.dask.queue
