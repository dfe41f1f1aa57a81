"""A digest of the library source that a script uses, so that editing it reruns that script alone."""

import hashlib
import re
from functools import cache
from pathlib import Path

LIBRARY = Path(__file__).parents[1]
# These decide where and when a job runs, or reach it as the values of its settings.
_WITHOUT_EFFECT = ("pipeline", "config", "cli")
# Patterns, not syntax trees: they are far quicker at every start, and also find modules named in strings.
_MENTION = re.compile(r"\bgraceflow((?:\.\w+)+)")
_FROM_IMPORT = re.compile(r"\bfrom graceflow((?:\.\w+)*) import (\([^)]*\)|.*)")


def source_digest(script: Path, library: Path = LIBRARY) -> str:
    """SHA-256 over a script, the modules that it imports at any depth, and their packages' data."""
    found, pending = set(), _imported_by(script, library)
    while pending:
        module = next(iter(pending))
        found.add(module)
        pending = (pending | _imported_by(module, library)) - found
    found |= {file for folder in {module.parent for module in found} for file in _data_in(folder)}
    return hashlib.sha256(b"".join(_file_digest(file) for file in [script, *sorted(found)])).hexdigest()


@cache
def _file_digest(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).digest()


@cache
def _imported_by(module: Path, library: Path) -> frozenset[Path]:
    text = module.read_text(encoding="utf-8")
    names = set(_MENTION.findall(text))
    for package, members in _FROM_IMPORT.findall(text):
        names |= {f"{package}.{member}" for member in re.findall(r"\w+", members)}
    return frozenset(file for name in names for file in _files_of(name, library))


@cache
def _files_of(name: str, library: Path) -> list[Path]:
    """The files that run when `graceflow<name>` is imported, but for the package's front door."""
    parts = name.split(".")[1:]
    if parts[0] in _WITHOUT_EFFECT:
        return []
    stems = [library.joinpath(*parts[:depth]) for depth in range(1, len(parts) + 1)]
    files = [file for stem in stems for file in (stem / "__init__.py", stem.with_suffix(".py"))]
    return [file for file in files if file.is_file()]


@cache
def _data_in(folder: Path) -> list[Path]:
    files = []
    for entry in folder.iterdir():
        if entry.name.startswith((".", "__")) or entry.suffix == ".py" or (entry / "__init__.py").exists():
            continue
        files += _data_in(entry) if entry.is_dir() else [entry]
    return files
