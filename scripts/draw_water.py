"""Draw the figures of `water`."""

from graceflow.formats.outlines import read_regions
from graceflow.formats.stores import open_store, read_store
from graceflow.formats.tables import read_table
from graceflow.pipeline.job import running
from graceflow.sphere.series import spans_of
from graceflow.studies.water.figures import draw_figures
from graceflow.studies.water.world_figure import draw_simulated_world

with running(snakemake) as job:
    regions = read_regions(job.settings.regions, job.settings.region_name_field)
    draw_figures(read_store(job.input.summary), read_table(job.input.trends), regions, job.output.figures)
    anomalies = open_store(job.input.anomalies)
    if "truth" in anomalies and anomalies.sizes["time"] > 2:
        draw_simulated_world(anomalies["coefficients"].values, spans_of(anomalies), job.output.figures)
