"""The synthetic Earth and the missions that fly over it."""
