"""The `simulation` section."""

from pydantic import Field

from graceflow.config.fields import Section


class SimulationSettings(Section):
    """The simulated months that stand in where no `level2` is given."""

    first_month: str = Field(
        "2003-01",
        pattern=r"^\d{4}-(0[1-9]|1[0-2])$",
        description="First month, as YYYY-MM; `truth` overrides it",
    )
    months: int = Field(120, ge=1, le=12_000, description="Number of months; `truth` overrides it")
