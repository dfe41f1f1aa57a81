"""Every filter on one simulated truth, and which to pick for which job."""
