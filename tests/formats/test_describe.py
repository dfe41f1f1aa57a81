import pytest

from graceflow.base.errors import InputError
from graceflow.formats.describe import describe
from tests.formats.samples import SAMPLES, write

KINDS = {
    "coefficients": ["icgem", "old_grace", "yaml_grace", "time_variable"],
    "low degrees": ["tn13", "tn14"],
    "GIA rates": ["gia"],
    "load Love numbers": ["love"],
    "outlines": ["geojson"],
    "normal equations": ["sinex"],
    "stations": ["tenv3", "stations"],
    "points": ["points"],
    "degree variances": ["degree_variances"],
}


def test_the_kind_is_told_by_content_alone(tmp_path):
    found = {
        sample: describe(write(tmp_path, "file", content))["kind"] for sample, content in SAMPLES.items()
    }
    assert found == {sample: kind for kind, samples in KINDS.items() for sample in samples}


def test_the_kinds_of_real_files(real_data):
    folders = {
        "low_degree": "low degrees",
        "gia": "GIA rates",
        "love": "load Love numbers",
        "gnss": "stations",
    }
    for folder, kind in {**folders, "masks": "outlines"}.items():
        assert {describe(path)["kind"] for path in (real_data / folder).glob("[!R]*")} == {kind}
    assert describe(next((real_data / "normals").glob("*.snx")))["parameters"] == 12


def test_a_file_of_no_known_kind(tmp_path):
    with pytest.raises(InputError, match="begins 'Dear reader', is of no known kind"):
        describe(write(tmp_path, "letter.txt", "Dear reader\n"))
