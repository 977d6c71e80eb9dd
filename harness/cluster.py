"""A real Dask scheduler, with worker processes, on loopback."""

import logging
import os
import signal
from contextlib import contextmanager

from distributed import LocalCluster

from harness.watching import watching


def local_cluster(workers, memory="1GB"):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit=memory,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )


def worker_ids(cluster):
    return [nanny.pid for nanny in cluster.workers.values()]


@contextmanager
def killing_a_worker(cluster, when):
    """Kills one as soon as `when()` holds. Gives a list, which then has its process id."""
    killed = []

    def look():
        if when():
            killed.append(worker_ids(cluster)[0])
            os.kill(killed[0], signal.SIGKILL)
        return bool(killed)

    with watching(look, 0.002):
        yield killed
