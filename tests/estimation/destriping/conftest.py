import numpy as np
import pytest

from graceflow.sphere.epochs import Spans


@pytest.fixture(scope="session")
def awkward_spans():
    """Two years with a missing month, an overlap, two equal middles and the year between the missions."""
    early, late = Spans.monthly("2016-01", 16)[np.arange(16) != 4], Spans.monthly("2018-06", 8)
    extra = np.array([["2017-04-10", "2017-05-12"], ["2017-04-11", "2017-05-11"]], "datetime64[s]")
    return Spans(
        np.concatenate([early.start, extra[:, 0], late.start]),
        np.concatenate([early.end, extra[:, 1], late.end]),
    )
