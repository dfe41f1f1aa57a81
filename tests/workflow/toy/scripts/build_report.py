"""The inventory as JSON in a page."""

import json
from dataclasses import asdict

from graceflow.pipeline.job import running

with running(snakemake) as job:
    job.output.page.write_text("<body>\n" + json.dumps(asdict(job.inventory()), default=str))
