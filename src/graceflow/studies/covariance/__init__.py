"""Boergens et al. (2020): a spatial covariance model for water storage, tested in a closed loop."""
