"""Recover monthly solutions from simulated tracking, and keep their truth."""

from graceflow.pipeline.job import running
from graceflow.simulation.world import World
from graceflow.studies.covariance.closed_loop import tracked_anomalies

with running(snakemake) as job:
    settings = job.settings
    world = World.from_files(settings.seed, settings.truth, settings.truth_components)
    anomalies = tracked_anomalies(world, settings.covariance.months, settings.covariance.max_degree)
    job.write_store(job.output.anomalies, anomalies)
