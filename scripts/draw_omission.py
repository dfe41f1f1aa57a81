"""The figures of the omission study, and the captions of its tables."""

import pickle

from graceflow.pipeline.job import running
from graceflow.studies.omission.figures import AREAS_CAPTION, TABLE_1_CAPTION, draw_figures, draw_own_model

with running(snakemake) as job:
    draw_figures(pickle.loads(job.input.outcome.read_bytes()), job.output.figures)
    if job.settings.omission.model is not None:
        draw_own_model(pickle.loads(job.input.spectra.read_bytes()), job.output.figures)
    job.output.table1.write_text(TABLE_1_CAPTION, encoding="utf-8")
    job.output.areas.write_text(AREAS_CAPTION, encoding="utf-8")
