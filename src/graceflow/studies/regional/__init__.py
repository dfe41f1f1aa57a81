"""Wöhnke et al. (2024): the regional Kalman filter in a closed loop, and on real solutions."""
