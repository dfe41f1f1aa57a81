"""The `mascons` section."""

from graceflow.config.fields import Section


class MasconsSettings(Section):
    """Mascons constrained in space and time (Sabaka et al. 2010)."""
