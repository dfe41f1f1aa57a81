"""Quantities of the gravity field that differ from Stokes coefficients by a factor a degree."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from graceflow.base.arrays import Floats
from graceflow.base.errors import GraceflowError
from graceflow.sphere.constants import GM, RADIUS
from graceflow.sphere.loading import water_height_factors

GRAVITY_MGAL = 1e5 * GM / RADIUS**2


@dataclass(frozen=True)
class FieldQuantity:
    """`factors(max_degree)` turn Stokes coefficients into `unit`, and grow as n to the power `growth`."""

    label: str
    unit: str
    growth: int
    factors: Callable[[int], Floats]


def _geoid_factors(max_degree: int) -> Floats:
    return np.full(max_degree + 1, RADIUS)


def _anomaly_factors(max_degree: int) -> Floats:
    return GRAVITY_MGAL * (np.arange(max_degree + 1) - 1.0)


QUANTITIES = {
    "geoid_height": FieldQuantity("geoid height", "m", 0, _geoid_factors),
    "gravity_anomaly": FieldQuantity("gravity anomaly", "mGal", 1, _anomaly_factors),
    "water_height": FieldQuantity("water height", "cm", 1, water_height_factors),
}
"""All are taken on the sphere of the reference radius, where height anomaly and geoid height are one."""


def field_quantity(name: str) -> FieldQuantity:
    """The quantity of this name."""
    if name not in QUANTITIES:
        raise GraceflowError(f"'{name}' is no quantity. Choose from {', '.join(QUANTITIES)}.")
    return QUANTITIES[name]
