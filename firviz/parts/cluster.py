"""The cluster that a command runs on."""

import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import dask
from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster
from distributed.client import FutureCancelledError
from distributed.comm import CommClosedError

from firviz._version import __version__
from firviz.errors import UserError
from firviz.parts import needing_dask

LOCAL = "local"

_QUIET = {
    "distributed.admin.large-graph-warning-threshold": "1GB",
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "logging.distributed": "critical",
}
#: Dask's HTTP servers ask for no certificate, so they are left with nothing to serve.
_NO_PAGES = {f"distributed.{role}.http.routes": () for role in ("scheduler", "worker")}
_CONNECT_SECONDS = 10


@contextmanager
def connected(address: str | None, tasks: int) -> Iterator[Client]:
    """To the cluster at that address, or to a new one that obeys this process alone."""
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_QUIET))
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        # `kill` and a job's time limit then stop the run as Ctrl+C does, with no draft left.
        before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        stack.callback(signal.signal, signal.SIGTERM, before)
        if address in (None, LOCAL):
            stack.enter_context(dask.config.set(_NO_PAGES))
            cluster = _local_cluster(min(CPU_COUNT, tasks))
            client = stack.enter_context(Client(stack.enter_context(cluster)))
        else:
            client = stack.enter_context(_client_of(address))
            _check_workers(client)
        try:
            yield client
        except KilledWorker:
            raise UserError("Workers died again and again; give each more memory.") from None
        except (CommClosedError, FutureCancelledError):
            raise UserError("The connection to the cluster was lost.") from None


def _local_cluster(workers: int) -> LocalCluster:
    with needing_dask():
        import cryptography  # noqa: F401 (Dask makes its keys with it)

    # Its workers inherit this, so that Ctrl+C stops them through us, and with no traceback.
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        return LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            security=True,  # any user of the machine can reach the ports, but has no key
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        )
    finally:
        signal.signal(signal.SIGINT, before)


def _client_of(address: str) -> Client:
    try:
        return Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError):
        raise UserError(f"No Dask scheduler answers at “{address}”.") from None


def _check_workers(client: Client) -> None:
    def version() -> str | None:  # inside, so that it is sent whole to a worker without FIRviz
        try:
            return __import__("firviz").__version__
        except ImportError:
            return None

    for address, found in client.run(version).items():
        if found != __version__:
            has = f"FIRviz {found}" if found else "no FIRviz"
            raise UserError(f"The worker at {address} has {has}; install {__version__} there.")
