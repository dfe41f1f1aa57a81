"""The `scoreboard` section."""

from graceflow.config.fields import Section


class ScoreboardSettings(Section):
    """All filters on one truth."""
