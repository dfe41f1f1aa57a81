"""Add up the numbers in the files of `level2`."""

from pathlib import Path

from graceflow.base.errors import InputError
from graceflow.base.notices import notify
from graceflow.pipeline.job import running

with running(snakemake) as job:
    files = sorted(Path(job.settings.level2).iterdir()) if job.settings.level2 else []
    for file in files:
        if not file.read_text().isdigit():
            raise InputError(file, "this is no number", line=1)
    notify(f"Read {len(files)} files.")
    job.output.scale.write_text(str(1 + sum(int(file.read_text()) for file in files)))
