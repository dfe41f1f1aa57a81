"""The `water` section."""

from graceflow.config.fields import Section


class WaterSettings(Section):
    """Water storage from monthly solutions."""
