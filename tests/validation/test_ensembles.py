import numpy as np
import pandas as pd
import pytest

from graceflow.validation.ensembles import pooled


def test_every_number_of_a_table_is_pooled(rng):
    scores = rng.normal(size=(5, 2, 3))
    tables = [
        pd.DataFrame(seed, ["none", "ddk3"], list("cab")).reset_index(names="method") for seed in scores
    ]
    result = pooled(tables)
    assert result["item"].tolist() == 3 * ["none"] + 3 * ["ddk3"] and result["quantity"].tolist() == 2 * list(
        "cab"
    )
    assert result["mean"].tolist() == pytest.approx(scores.mean(axis=0).ravel())
    assert result["std"].tolist() == pytest.approx(scores.std(axis=0, ddof=1).ravel())


def test_of_a_comparison_only_our_numbers_are_pooled():
    def member(first, second):
        ours = {"ours": [first, second, "yes"], "like_for_like": False, "note": "1"}
        return pd.DataFrame({"item": ["rms", "rms", "valid"], "published": 9.0, "unit": "cm", **ours})

    result = pooled([member(1, 10), member(3, np.nan)])
    assert result[["mean", "members", "published", "unit"]].values.tolist() == [
        [2, 2, 9, "cm"],
        [10, 1, 9, "cm"],
    ]
