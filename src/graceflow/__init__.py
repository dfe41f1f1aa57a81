"""Water storage from GRACE and GRACE-FO, with error bars that are tested.

The names of this module are the public API, which docs/api.md describes. The modules behind them may
change in any release. Each name is imported when first used, so that commands start quickly.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "read_anomalies": "studies.water.solutions",
    "read_regions": "formats.outlines",
    "estimate_water": "studies.water.calls",
    "regional_tables": "studies.water.calls",
    "monthly_grids": "studies.water.grids",
    "grid_means": "estimation.empirical_grids",
    "regional_covariance": "estimation.empirical_grids",
    "complete_covariance": "studies.omission.calls",
    "to_pyshtools": "sphere.pyshtools_classes",
    "from_pyshtools": "sphere.pyshtools_classes",
    "Region": "sphere.regions",
    "GraceflowError": "base.errors",
    "InputError": "base.errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'graceflow' has no attribute '{name}'")
    return getattr(import_module(f"graceflow.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
