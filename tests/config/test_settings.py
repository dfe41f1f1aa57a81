import json
from pathlib import Path

import pytest
import yaml

from graceflow.base.errors import GraceflowError
from graceflow.config.documents import commented_config, with_key_tables
from graceflow.config.fields import Section
from graceflow.config.loading import flattened, load_settings, patterns_in, require_inputs
from graceflow.config.settings import Settings

ROOT = Path(__file__).parents[2]


def test_the_commented_config_holds_the_defaults():
    assert load_settings(yaml.safe_load(commented_config())) == Settings()


def test_the_default_config_and_the_manual_follow_the_models():
    page = (ROOT / "docs" / "configuration.md").read_text()
    assert (ROOT / "config" / "config.yaml").read_text() == commented_config(), "run `make config`"
    assert page == with_key_tables(page), "run `make config`"


def test_every_key_says_what_it_means():
    sections = [Settings(), *(value for _, value in Settings() if isinstance(value, Section))]
    keys = [
        (section, key) for section in sections for key, value in section if not isinstance(value, Section)
    ]
    assert [key for section, key in keys if not type(section).model_fields[key].description] == []


def test_the_presets_are_valid_and_differ():
    paper, tiny = (
        yaml.safe_load((ROOT / "config" / name).read_text()) for name in ("paper.yaml", "test.yaml")
    )
    assert load_settings(paper) != load_settings(tiny)


def test_every_setting_can_be_given_as_text():
    """That is how `--config` hands over whatever stands in brackets or braces."""
    as_text = yaml.load(json.dumps(Settings().model_dump(mode="json")), yaml.BaseLoader)
    assert load_settings(as_text) == Settings()


@pytest.mark.parametrize(
    ("key", "given", "read"),
    [
        ("seeds", "3-5", (3, 4, 5)),
        ("seeds", "7,2", (7, 2)),
        ("seeds", ["1", "2"], (1, 2)),
        ("baseline", "2005-2010", (2005, 2010)),
        ("exclude", "*2004*", ("*2004*",)),
        ("filter", "DDK5", "ddk5"),
        ("filter", "none", "none"),
        ("gia", "none", None),
        ("results", 2024, "2024"),
        ("level2", "~/csr", str(Path.home() / "csr")),
        ("c30_from", yaml.safe_load("2012-03-01"), "2012-03"),
    ],
)
def test_values_as_people_write_them(key, given, read):
    assert getattr(load_settings({key: given}), key) == read


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"region": "x"}, "Did you mean `regions`?"),
        ({"dask": {"sheduler": "x"}}, "Did you mean `dask.scheduler`?"),
        ({"worker_minutes": 3}, "Did you mean `dask.worker_minutes`?"),
        ({"filter": "gaus300"}, "Did you mean `gauss300`?"),
        ({"filter": "ddk9"}, "`ddk1` to `ddk8`"),
        ({"grid_step": 0.7}, "divide 180"),
        ({"grid_step": "nan"}, "`grid_step` cannot be 'nan'"),
        ({"max_degree": 10**6}, "less than or equal to"),
        ({"baseline": [2009, 2004]}, "first year lies after"),
        ({"baseline": 2004}, "first and the last year"),
        ({"seed": -1}, "`seed` cannot be -1"),
        ({"seeds": 5}, "two seeds or more"),
        ({"seeds": [1, 1]}, "each once"),
        ({"seeds": "1-99999999999"}, "at most"),
        ({"c30_from": "2016-13"}, "YYYY-MM"),
        ({"results": "a{b}"}, "braces"),
        ({"dask": "slurm"}, "It is a section"),
        ({"truth_components": {"snow": "x"}}, "'hydrology'"),
    ],
)
def test_bad_settings_are_explained(config, message):
    with pytest.raises(GraceflowError) as error:
        load_settings(config)
    assert message in str(error.value)


def test_countries_is_a_word_and_not_a_path():
    assert not list(patterns_in(list(flattened(load_settings({"regions": "countries"})).values())))


def test_inputs_must_exist_as_a_name_or_a_glob(tmp_path):
    (tmp_path / "run [1]").mkdir()
    require_inputs(load_settings({"level2": tmp_path / "run [1]", "truth": tmp_path / "run*"}))
    with pytest.raises(GraceflowError, match=r"(?s)`truth_components`: nothing is found.*`regions`: nothing"):
        require_inputs(
            load_settings({"regions": tmp_path / "x", "truth_components": {"ice": tmp_path / "*.gfc"}})
        )
