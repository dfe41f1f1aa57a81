"""A ground station and its series."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from graceflow.base.arrays import Floats, Times

Kind = Literal["gnss", "gravimeter"]
UNITS: dict[Kind, str] = {"gnss": "mm", "gravimeter": "µGal"}


@dataclass(frozen=True, eq=False)
class Station:
    """Heights (upward) or gravity in `UNITS`, at any sampling. `sigma` is NaN where it is not known.

    A station without samples is only a position.
    """

    name: str
    kind: Kind
    lat: float
    lon: float
    times: Times = field(default_factory=lambda: np.zeros(0, "datetime64[s]"))
    values: Floats = field(default_factory=lambda: np.zeros(0))
    sigma: Floats = field(default_factory=lambda: np.zeros(0))
