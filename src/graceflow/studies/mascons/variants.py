"""The paper's solutions."""

from typing import NamedTuple


class Variant(NamedTuple):
    """Whether hydrology is forward modelled, whether time ties only within months, T, and λ for 2° cells."""

    forward_model: bool
    within_months: bool
    time_days: float
    damping: float


VARIANTS = {
    "v05_continuous": Variant(False, False, 10, 1e-4),
    "v05_intramonthly": Variant(False, True, 10, 2e-4),
    "v05_continuous_t20": Variant(False, False, 20, 1e-4),
    "v06_continuous": Variant(True, False, 20, 1e-4),
    "v06_intramonthly": Variant(True, True, 20, 2e-4),
}
HYBRID_LAND, HYBRID_OCEAN = "v05_continuous", "v06_continuous"
PAPERS_CELL_DEG = 2.0
