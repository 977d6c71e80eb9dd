"""The cluster that the command starts obeys nobody else."""

import http.client

import pytest
from distributed import Client, Security

from firviz.parts.cluster import connected

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def own():
    with connected(None, 1) as client:
        yield client


# Dask leaves the socket of a refused connection to the garbage collector.
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_client_without_the_runs_key_is_refused(own):
    assert own.submit(abs, -1).result() == 1
    place = own.scheduler.address.partition("://")[2]
    for scheme, security in (("tcp", None), ("tls", Security.temporary())):
        with pytest.raises(OSError):
            Client(f"{scheme}://{place}", security=security, timeout=2, set_as_default=False)
    (worker,) = own.scheduler_info()["workers"].values()
    assert worker["nanny"].startswith("tls://127.0.0.1:")
    assert all(address.startswith("tls://127.0.0.1:") for address in own.nthreads())


def test_no_page_tells_of_the_work(own):
    info = own.scheduler_info()
    (worker,) = info["workers"].values()
    for server, page in ((info, "/info/main/workers.html"), (worker, "/health")):
        connection = http.client.HTTPConnection("127.0.0.1", server["services"]["dashboard"])
        connection.request("GET", page)
        with connection.getresponse() as response:
            assert response.status == 404
        connection.close()
