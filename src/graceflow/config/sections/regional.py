"""The `regional` section."""

from graceflow.config.fields import Section


class RegionalSettings(Section):
    """The regional Kalman filter (Wöhnke et al. 2024)."""
