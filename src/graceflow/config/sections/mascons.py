"""The `mascons` section."""

from typing import Literal

from pydantic import Field

from graceflow.config.fields import InputPath, Section


class MasconsSettings(Section):
    """Mascons constrained in space and time (Sabaka et al. 2010)."""

    cell_deg: float = Field(2.0, gt=0, le=20, description="Side of an equal-area cell in degrees")
    max_degree: int = Field(
        60, ge=4, le=120, description="Last degree through which range rates see the cells"
    )
    intervals: int = Field(54, ge=6, description="Ten-day intervals from April 2003 on; the paper has 197")
    step_s: float = Field(30.0, ge=1, le=120, description="Seconds between range rates; their weight follows")
    distance_km: float | None = Field(
        None, gt=0, description="D; by default 100 km for each degree of `cell_deg`"
    )
    damping: Literal["published", "data"] = Field(
        "published",
        description="λ: the paper's (times a cell's area over that of 2°), or a variance component",
    )
    tolerance: float = Field(
        1e-3, gt=0, le=0.1, description="Stop at an update of this share of the solution"
    )
    max_iterations: int = Field(200, ge=1, description="Iterations after which a solve fails")
    constraint_regions: InputPath | None = Field(
        None, description="Outlines of constraint regions, also for `filter=mascon`; by default 25 built in"
    )
    gauges: InputPath | None = Field(
        None, description="CSV of bottom pressure (gauge, lat, lon, time, ewh_cm); by default 14 simulated"
    )
    memory_limit_gb: float | None = Field(
        None,
        gt=0,
        description="Refuse a larger solve, also in `filter=mascon`; by default the machine's memory",
    )
    coverage_degree: int = Field(
        30, ge=10, le=96, description="Degree of the months that test the error bars"
    )
    coverage_months: int | None = Field(
        36, ge=6, description="Months that test the error bars; null for no test"
    )
