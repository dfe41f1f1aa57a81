"""Write the page that shows whatever has been computed."""

from graceflow.pipeline.job import running
from graceflow.report.build import report_page

with running(snakemake) as job:
    job.output.page.write_text(report_page(job.inventory()), encoding="utf-8", errors="replace")
