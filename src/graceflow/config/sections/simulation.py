"""The `simulation` section."""

from graceflow.config.fields import Section


class SimulationSettings(Section):
    """The simulated months that stand in where no `level2` is given."""
