"""A task: everything that decides a job's results, apart from the results of earlier jobs."""

import re
from typing import Any, TypedDict

MEMBER_PATTERN = r"(?:ensemble/seed-\d+/)?"


class Task(TypedDict):
    """Plain data, since Snakemake compares only built-in types between runs."""

    script: str
    code: str  # digest of the script and the library source that it uses
    settings: dict[str, Any]  # values by dotted key
    files: dict[str, str]  # signature of the user's files, by the key that names them


def member_folder(seed: int) -> str:
    """Where an ensemble member's results lie within the results folder."""
    return f"ensemble/seed-{seed}/"


def for_member(task: Task, name: str) -> Task:
    """The task with the seed of the member in whose folder `name` lies, if it lies in one."""
    member = re.match(r"ensemble/seed-(\d+)/", name)
    if member is None or "seed" not in task["settings"]:
        return task
    return {**task, "settings": {**task["settings"], "seed": int(member[1])}}


def differences(then: Task, now: Task) -> list[str]:
    """What has changed, in words for the user."""
    old, new = then["settings"], now["settings"]
    changed = [key for key in old if key in new and old[key] != new[key]]
    reasons = [f"`{key}` was {_shown(old[key])} and is now {_shown(new[key])}" for key in changed]
    reasons += [
        f"the files of `{key}` have changed"
        for key, state in then["files"].items()
        if key not in changed and now["files"].get(key, state) != state
    ]
    if then["code"] != now["code"] or (old.keys() != new.keys() and not reasons):
        reasons.append("graceflow's code has changed")
    return reasons


def _shown(value: Any) -> str:
    return "empty" if value in (None, [], {}) else str(value)
