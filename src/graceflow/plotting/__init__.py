"""The one style of all figures: panels, maps, colour scales, series, triangles, and saving with a caption."""

from graceflow.plotting.charts import series, triangle
from graceflow.plotting.maps import Map, map_panels
from graceflow.plotting.saving import save
from graceflow.plotting.scales import Scale, colour_bar
from graceflow.plotting.style import COLOURS, GREY, INK, legend, panels
from graceflow.plotting.views import WORLD, Azimuthal, Box, World

__all__ = [
    "COLOURS",
    "GREY",
    "INK",
    "WORLD",
    "Azimuthal",
    "Box",
    "Map",
    "Scale",
    "World",
    "colour_bar",
    "legend",
    "map_panels",
    "panels",
    "save",
    "series",
    "triangle",
]
