"""The user's files behind a setting: a quick signature to notice changes, and checksums for the record."""

import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from graceflow.config.loading import patterns_in


def files_behind(value: Any, results: Path) -> list[Path]:
    """The files that a setting names, with those in its folders and the companions of a Shapefile."""
    matches = [match for pattern in patterns_in(value) for match in pattern.matches()]
    return sorted({file for match in matches for file in _files_at(match, results.resolve())})


def signature(files: list[Path]) -> str:
    """A digest that changes when a file comes, goes, or gets another size or time of change."""
    states = [(str(file), (state := file.stat()).st_size, state.st_mtime_ns) for file in files]
    return hashlib.sha256(repr(states).encode()).hexdigest()


def checksums(files: list[Path]) -> dict[str, str]:
    """SHA-256 by path. Files that cannot be read are for their reader to refuse or to skip."""
    digests = {}
    for file in files:
        if os.access(file, os.R_OK):
            with file.open("rb") as stream:
                digests[str(file)] = hashlib.file_digest(stream, "sha256").hexdigest()
    return digests


def _files_at(path: Path, results: Path) -> Iterator[Path]:
    if path.suffix.lower() == ".shp":
        yield from (file for file in path.parent.iterdir() if file.stem == path.stem and file.is_file())
    elif path.is_file():
        yield path
    for folder, folders, names in os.walk(path):
        # Results may lie inside the input folder, and must not count as a change to it.
        folders[:] = [name for name in folders if name[0] != "." and Path(folder, name).resolve() != results]
        yield from (file for name in names if name[0] != "." and (file := Path(folder, name)).is_file())
