"""Where Dask computes the chunks of a store: in threads, on a running scheduler, or on Slurm."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import xarray as xr

from graceflow.base.errors import GraceflowError
from graceflow.config.sections.dask import DaskSettings

_log = logging.getLogger("graceflow.progress")
_CONNECT_SECONDS = 30


@contextmanager
def scheduler_for(dataset: xr.Dataset, options: DaskSettings, threads: int, logs: Path) -> Iterator[None]:
    """Make the configured scheduler the current one, if the dataset has anything to compute."""
    if not any(variable.chunks for variable in dataset.variables.values()):
        yield
    elif options.scheduler == "threads":
        with _threads(threads):
            yield
    else:
        with _workers(options, logs):
            yield


@contextmanager
def _threads(count: int) -> Iterator[None]:
    import dask
    from threadpoolctl import threadpool_limits

    # Each of Dask's threads calls BLAS, which would otherwise start as many again.
    with dask.config.set(scheduler="threads", num_workers=count), threadpool_limits(1):
        yield


@contextmanager
def _workers(options: DaskSettings, logs: Path) -> Iterator[None]:
    from distributed import Client, KilledWorker
    from distributed.client import FutureCancelledError

    with ExitStack() as stack:
        on_slurm = options.scheduler == "slurm"
        address = stack.enter_context(_slurm_cluster(options, logs)) if on_slurm else options.scheduler
        try:
            client = stack.enter_context(Client(address, timeout=min(options.wait_seconds, _CONNECT_SECONDS)))
        except OSError:
            raise GraceflowError(
                f"No Dask scheduler answers at {options.scheduler}. "
                "Start it, or set `dask.scheduler` to threads."
            ) from None
        _log.info("Computing on the Dask scheduler at %s", client.scheduler.address)
        done = threading.Event()
        stack.callback(done.set)
        threading.Thread(target=_close_when_deserted, args=(client, options, done), daemon=True).start()
        try:
            yield
        except KilledWorker:
            raise GraceflowError(
                "Dask's workers died repeatedly on one chunk, probably for lack of memory. Give them more."
            ) from None
        except FutureCancelledError:
            raise GraceflowError(
                f"The Dask scheduler was lost, or had no worker for {options.wait_seconds:g} s. "
                "Check it and run again, or raise `dask.wait_seconds`."
            ) from None


def _close_when_deserted(client: Any, options: DaskSettings, done: threading.Event) -> None:
    """Dask waits for workers for ever, which would hold a cluster job until its time limit."""
    last_seen = time.monotonic()
    while not done.wait(1):
        try:
            if client.nthreads():
                last_seen = time.monotonic()
        except (OSError, RuntimeError):
            return
        if time.monotonic() - last_seen > options.wait_seconds:
            client.close()
            return


def _slurm_cluster(options: DaskSettings, logs: Path) -> Any:
    from dask_jobqueue import SLURMCluster

    cluster = SLURMCluster(
        cores=1,
        processes=1,
        memory=f"{options.worker_memory_mb}MiB",
        walltime=str(options.worker_minutes),
        queue=options.queue,
        account=options.account,
        log_directory=str(logs.resolve() / "dask"),
        job_script_prologue=["export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 DUCC0_NUM_THREADS=1"],
        scheduler_options={"host": options.host, "dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_extra_args=["--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    cluster.scale(options.workers)
    return cluster
