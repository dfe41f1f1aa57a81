"""The `destriping` section."""

from graceflow.config.fields import Section


class DestripingSettings(Section):
    """Stochastic destriping (Wang et al. 2016)."""
