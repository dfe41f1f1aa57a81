"""What a results folder holds, and which of it is current: the report's view of the workflow."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from graceflow.config.settings import Settings
from graceflow.pipeline.records import Records
from graceflow.pipeline.tasks import Task


@dataclass(frozen=True)
class StudyResult:
    """One target's results. Settings, notices and checksums include those of the jobs it builds on."""

    name: str
    folder: Path
    current: bool = True
    reasons: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)
    finished: str = ""
    seconds: float = 0.0
    seeds: list[int] = field(default_factory=list)
    ensemble: Path | None = None
    files: list[str] = field(default_factory=list)  # within the results folder; others there are left over


@dataclass(frozen=True)
class Inventory:
    """The targets that have anything on disk, and the settings of the run that looks at them."""

    folder: Path
    settings: dict[str, Any]
    studies: dict[str, StudyResult]


def take_inventory(
    settings: Settings, targets: Mapping[str, list[str]], tasks: Mapping[str, Task]
) -> Inventory:
    """Hold the records of each target's files against today's tasks."""
    records = Records(Path(settings.results))
    studies = {
        study: _study_result(study, names, records, tasks, list(settings.seeds))
        for study, names in targets.items()
        if any(name.startswith(f"{study}/") and (records.results / name).exists() for name in names)
    }
    return Inventory(records.results, settings.model_dump(mode="json"), studies)


def _study_result(
    study: str, names: list[str], records: Records, tasks: Mapping[str, Task], seeds: list[int]
) -> StudyResult:
    def objections(name: str) -> list[str]:
        missing = [] if (records.results / name).exists() else [f"{name} is missing"]
        return missing or records.objections(name, tasks)

    pooled = f"{study}/ensemble.csv"
    has_ensemble = bool(seeds) and not objections(pooled)
    reasons = list(dict.fromkeys(reason for name in names for reason in objections(name)))
    jobs = records.lineage(names)
    return StudyResult(
        name=study,
        folder=records.results / study,
        current=not reasons,
        reasons=reasons,
        settings={key: value for job in jobs for key, value in job.task["settings"].items()},
        notices=list(dict.fromkeys(notice for job in jobs for notice in job.notices)),
        checksums={path: digest for job in jobs for path, digest in job.checksums.items()},
        finished=max((job.finished for job in jobs), default=""),
        seconds=sum(job.seconds for job in jobs),
        seeds=seeds if has_ensemble else [],
        ensemble=records.results / pooled if has_ensemble else None,
        files=names,
    )
