"""The regions used when none are given: the two ice sheets, and stand-ins for 50 large river basins.

A stand-in is the land around a basin's centre, out to the distance that gives it the basin's area. It has
the basin's size and climate but not its shape, and neighbours may overlap.
"""

from functools import cache

import numpy as np
import shapely

from graceflow.sphere.constants import MEAN_RADIUS_KM
from graceflow.sphere.geography import ice_sheets, land
from graceflow.sphere.regions import Region

# Latitude and longitude of the centre in degrees, and the area in 1000 km². All are round figures.
BASINS = {
    "Amazon": (-6.5, -64.5, 5900),
    "Congo": (-3.0, 23.0, 3700),
    "Mississippi": (40.5, -97.0, 3200),
    "Nile": (11.5, 31.5, 3100),
    "Ob": (57.0, 74.0, 2950),
    "Paraná": (-22.5, -56.5, 2600),
    "Yenisei": (58.0, 98.0, 2550),
    "Lena": (62.0, 122.5, 2450),
    "Lake Chad": (14.5, 15.5, 2400),
    "Niger": (14.0, 3.0, 2100),
    "Amur": (49.5, 125.5, 1900),
    "Yangtze": (30.0, 108.0, 1800),
    "Mackenzie": (60.5, -120.0, 1780),
    "Ganges-Brahmaputra": (27.0, 85.0, 1600),
    "Volga": (56.0, 47.0, 1380),
    "Zambezi": (-15.0, 28.0, 1370),
    "Lake Eyre": (-25.5, 138.5, 1170),
    "Nelson": (51.5, -102.5, 1100),
    "Saint Lawrence": (45.5, -81.0, 1050),
    "Murray-Darling": (-32.0, 146.0, 1050),
    "Tarim": (39.0, 82.5, 1000),
    "Indus": (32.0, 73.0, 980),
    "Orange": (-27.5, 22.5, 970),
    "Orinoco": (6.0, -68.0, 950),
    "Tigris-Euphrates": (34.5, 43.0, 880),
    "Yukon": (64.0, -146.0, 840),
    "Danube": (46.5, 19.5, 800),
    "Mekong": (17.5, 103.0, 790),
    "Jubba": (5.0, 42.0, 780),
    "Tocantins": (-10.5, -49.5, 770),
    "Yellow River": (37.0, 107.0, 760),
    "Okavango": (-19.5, 22.0, 700),
    "Columbia": (46.0, -117.0, 670),
    "Kolyma": (65.5, 155.5, 650),
    "Colorado": (36.5, -110.5, 640),
    "São Francisco": (-13.0, -43.0, 630),
    "Rio Grande": (30.5, -104.5, 560),
    "Amu Darya": (38.0, 67.0, 530),
    "Dnieper": (51.5, 31.0, 505),
    "Pearl River": (24.0, 108.5, 450),
    "Senegal": (15.0, -11.0, 440),
    "Don": (50.0, 41.5, 425),
    "Irrawaddy": (23.0, 96.0, 415),
    "Limpopo": (-23.0, 29.5, 415),
    "Lake Balkhash": (45.0, 77.5, 410),
    "Volta": (10.5, -1.0, 405),
    "Syr Darya": (42.5, 69.5, 400),
    "Khatanga": (70.0, 102.0, 365),
    "Indigirka": (66.5, 143.0, 360),
    "Northern Dvina": (61.5, 45.0, 355),
}
_AREA_TOLERANCE = 0.002


@cache
def builtin_regions() -> tuple[Region, ...]:
    """The stand-ins from the largest down, then Greenland and Antarctica."""
    masses = shapely.get_parts(land().geometry)
    regions = []
    for name, (lat, lon, area) in BASINS.items():
        mass = masses[np.argmin(shapely.distance(masses, shapely.Point(lon, lat)))]
        regions.append(_grown(f"{name} (approximate)", mass, lat, lon, 1e3 * area))
    return (*regions, *(Region(f"{sheet.name} (approximate)", sheet.geometry) for sheet in ice_sheets()))


def _grown(name: str, land_mass: shapely.Geometry, lat: float, lon: float, area_km2: float) -> Region:
    radius = np.sqrt(area_km2 / np.pi) / MEAN_RADIUS_KM
    nearby = land_mass.intersection(_disc(lat, lon, 2 * radius))
    for _ in range(30):
        region = Region(name, nearby.intersection(_disc(lat, lon, radius)))
        if abs(region.area_km2 / area_km2 - 1) < _AREA_TOLERANCE:
            break
        radius *= np.sqrt(area_km2 / region.area_km2)
    return region


def _disc(lat_deg: float, lon_deg: float, radius: float) -> shapely.Polygon:
    """The points within an angle (radians) of a centre. It must not reach a pole."""
    lat, azimuth = np.radians(lat_deg), np.linspace(0, 2 * np.pi, 72, endpoint=False)
    sine = np.sin(lat) * np.cos(radius) + np.cos(lat) * np.sin(radius) * np.cos(azimuth)
    east = np.arctan2(np.sin(azimuth) * np.sin(radius) * np.cos(lat), np.cos(radius) - np.sin(lat) * sine)
    return shapely.Polygon(np.column_stack([lon_deg + np.degrees(east), np.degrees(np.arcsin(sine))]))
