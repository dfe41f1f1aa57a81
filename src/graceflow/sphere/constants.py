"""The constants that all results refer to."""

GM = 3.986004415e14
"""m³/s². Stokes coefficients are brought to this value."""

RADIUS = 6378136.3
"""m. Stokes coefficients are brought to this reference radius."""

MEAN_RADIUS_KM = 6371.0
"""The sphere on which water lies, and on which areas and distances are measured."""

GRAVITATIONAL_CONSTANT = 6.6743e-11
WATER_DENSITY = 1000.0

TIDE_FREE_TO_ZERO_TIDE = -4.173e-9
"""Added to a tide-free C20 to make it zero-tide (IERS Conventions, with k20 = 0.30)."""

GT_PER_CM_KM2 = 1e-5
"""Mass of one centimetre of water on one square kilometre."""
