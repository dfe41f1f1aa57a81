"""The `omission` section."""

from graceflow.config.fields import Section


class OmissionSettings(Section):
    """Complete models with omission errors (Schuh et al.)."""
