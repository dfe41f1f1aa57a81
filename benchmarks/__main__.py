"""Run the benchmarks, each in a process of its own, and print one Markdown table of ratios."""

import argparse
import os
import platform
import sys
import time
import traceback
from importlib import import_module
from pathlib import Path

import psutil

from benchmarks.harness import CPU_CLOCK_VARIABLE, Row, Unavailable, in_child

_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "DUCC0_NUM_THREADS")


def benchmark_names() -> list[str]:
    """The modules of this folder that define `run`."""
    files = sorted(Path(__file__).parent.glob("[!_]*.py"))
    return [file.stem for file in files if "\ndef run(" in file.read_text(encoding="utf-8")]


def rows_of(name: str) -> tuple[list[Row], bool]:
    """A benchmark's rows, and whether it failed. The rows before a failure are kept."""
    rows: list[Row] = []
    try:
        rows.extend(import_module(f"benchmarks.{name}").run())
    except Unavailable as cause:
        rows.append(Row(name, None, note=f"skipped: {cause}"))
    except Exception as cause:
        traceback.print_exc()
        return [*rows, Row(name, None, note=f"FAILED: {cause!r:.200}")], True
    return rows, False


def hardware() -> str:
    """The processor, cores, memory and Python of this machine."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    model = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), None)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (
        f"{model or platform.machine()}, {cores} cores, {psutil.virtual_memory().total / 1e9:.0f} GB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )


def _figure(value: float | None, unit: str) -> str:
    if value is None:
        return ""
    return f"{value:,.0f}{unit}" if value >= 100 else f"{value:.3g}{unit}"


def table(rows: list[Row]) -> str:
    """The rows in Markdown."""
    lines = ["| Job | graceflow | Against | Theirs | Ratio | Note |", "|---|--:|---|--:|--:|---|"]
    for row in rows:
        ours, theirs = (_figure(value, f" {row.unit}".rstrip()) for value in (row.ours, row.theirs))
        cells = [row.job, ours, row.against, theirs, _figure(row.ratio, "×"), row.note]
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join(lines)


def main() -> int:
    known = benchmark_names()
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}; all if none")
    parser.add_argument("--cpu", action="store_true", help="measure CPU time, for a busy machine")
    options = parser.parse_args()
    if unknown := sorted(set(options.names) - set(known)):
        parser.error(f"no benchmark named {', '.join(unknown)}; choose from {', '.join(known)}")
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    if options.cpu:
        os.environ[CPU_CLOCK_VARIABLE] = "1"
    rows, failed = [], False
    for name in options.names or known:
        began = time.monotonic()
        # A spawned process cannot find functions under the name `__main__` of a package.
        its_rows, it_failed = in_child(import_module("benchmarks.__main__").rows_of, name).answer
        rows, failed = rows + its_rows, failed or it_failed
        print(f"{name}: {time.monotonic() - began:.0f} s", file=sys.stderr)
    clock = "CPU" if options.cpu else "Wall"
    print(f"{hardware()}. {clock} times; library calls run on one thread.\n\n{table(rows)}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
