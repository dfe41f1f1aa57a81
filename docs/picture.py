"""Draw the README's picture from the results of a real `water` run: python docs/picture.py RESULTS"""

import sys
from pathlib import Path

import pandas as pd
import xarray as xr

from graceflow import plotting as plot

water = Path(sys.argv[1]) / "water"
series = pd.read_csv(water / "regions.csv", parse_dates=["time"]).groupby("region")
figure, axes = plot.panels(2, 2, aspect=0.42, width=11)
layout = axes[0, 0].get_gridspec()
for ax in axes[:, 0]:
    ax.remove()

scale = plot.Scale.diverging("Trend of water height (cm a year)", limit=4)
world = plot.Map(figure.add_subplot(layout[:, 0]), plot.WORLD)
world.grid(xr.open_zarr(water / "summary.zarr")["trend"].values, scale).title("Trend, 2002–2022")
plot.colour_bar(world, scale)
for ax, name in zip(axes[:, 1], ("Colorado River (Pacific Ocean)", "Danube"), strict=True):
    rows = series.get_group(name)
    plot.series(ax, rows["time"].values, rows["ewh_cm"].values, rows["sigma_cm"].values)
    ax.set(title=f"{name}, ±1σ", ylabel="Water height (cm)")
figure.savefig(Path(__file__).with_name("picture.png"), dpi=110)
