"""A Kalman filter for the water in one region, from GRACE and ground stations (Wöhnke et al. 2024)."""
