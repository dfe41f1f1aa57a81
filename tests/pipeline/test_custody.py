"""States that a kill leaves too briefly to be hit on purpose."""

import shutil

import pytest

from graceflow.pipeline.custody import Custody


@pytest.fixture
def begun(tmp_path):
    """A run that is about to replace the store `a`."""
    for name in ("a/0", "a/1", ".records/a.record"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("old")
    custody = Custody(tmp_path)
    custody.begin([str(tmp_path / "a")])
    return custody


def contents(folder):
    return [(folder / name).read_text() for name in ("a/0", "a/1", ".records/a.record")]


def write_anew(folder):
    shutil.rmtree(folder / "a")
    (folder / ".records" / "a.record").unlink()
    (folder / "a").mkdir()
    for name in ("a/0", "a/1"):
        (folder / name).write_text("new")


def test_a_half_removed_store_is_put_back(begun, tmp_path):
    (tmp_path / "a" / "1").unlink()
    begun.fail()
    assert contents(tmp_path) == 3 * ["old"] and not (tmp_path / ".previous").exists()


def test_a_new_store_without_its_record_gives_way(begun, tmp_path):
    write_anew(tmp_path)
    begun.fail()
    assert contents(tmp_path) == 3 * ["old"]


def test_a_finished_job_keeps_its_result_when_a_later_one_fails(begun, tmp_path):
    write_anew(tmp_path)
    (tmp_path / ".records" / "a.record").write_text("new")
    begun.fail()
    assert contents(tmp_path) == 3 * ["new"]
