"""The `covariance` section."""

from graceflow.config.fields import Section


class CovarianceSettings(Section):
    """The spatial covariance model (Boergens et al. 2020)."""
