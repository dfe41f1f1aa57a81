"""Sabaka et al. (2010) in a closed loop: mascons every ten days, straight from range rates."""
