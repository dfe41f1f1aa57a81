import numpy as np
import pytest

from graceflow.sphere.epochs import Spans


@pytest.fixture(scope="session")
def awkward_spans():
    """Two years with a missing month, an overlapping pair, two equal middles and a gap of a year."""
    early, late = Spans.monthly("2015-01", 16)[np.arange(16) != 4], Spans.monthly("2017-06", 8)
    extra = np.array([["2016-04-10", "2016-05-12"], ["2016-04-11", "2016-05-11"]], "datetime64[s]")
    return Spans(
        np.concatenate([early.start, extra[:, 0], late.start]),
        np.concatenate([early.end, extra[:, 1], late.end]),
    )
