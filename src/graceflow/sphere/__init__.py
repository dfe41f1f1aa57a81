"""Fields on the sphere: harmonics, grids, regions, epochs and seasonal fits."""
