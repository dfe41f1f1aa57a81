"""The `dask` section."""

import re

from pydantic import Field, field_validator

from graceflow.config.fields import Section


class DaskSettings(Section):
    """Where the chunks of gridded results are computed. No result depends on it."""

    scheduler: str = Field(
        "threads",
        description="`threads`; a dask.distributed address such as `tcp://host:8786`; or `slurm`, "
        "to start workers through dask-jobqueue",
    )
    workers: int = Field(2, ge=1, description="Workers to start with `slurm`, each a job on one core")
    worker_memory_mb: int = Field(2000, ge=200, description="Memory of each of those workers")
    worker_minutes: int = Field(60, ge=1, description="Time limit of each of those workers")
    queue: str | None = Field(None, description="Their partition; Slurm's default if empty")
    account: str | None = Field(None, description="The account that they are charged to")
    host: str | None = Field(
        None, description="Address at which they reach the job that started them; its host name if empty"
    )
    wait_seconds: float = Field(600, gt=0, description="How long to wait while there is no worker")

    @field_validator("scheduler")
    @classmethod
    def _known_scheduler(cls, name: str) -> str:
        if not re.fullmatch(r"threads|slurm|(tcp|tls)://\S+:\d+", name):
            raise ValueError("Use threads, slurm, or an address such as tcp://host:8786")
        return name
