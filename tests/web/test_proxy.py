"""Behind a proxy that puts the server's own address in `Host`."""

import pytest
import requests

from harness.serving import serving

OWN = "127.0.0.1:8050"


def test_the_forwarded_host_is_the_pages_own_and_opens_nothing_to_other_sites(start_worker):
    client = start_worker(allowed_hosts=("lab.example",)).server.test_client()
    cases = [
        (OWN, "192.0.2.7:8080", "http://192.0.2.7:8080", 200),
        (OWN, "LOCALHOST:9000", "http://localhost:9000", 200),
        (OWN, "[::1]:9000, inner.example", "http://[::1]:9000", 200),
        (OWN, "192.0.2.7:443", "https://192.0.2.7", 200),
        (OWN, "lab.example", "https://lab.example", 200),
        (OWN, "192.0.2.7:8080", "http://192.0.2.7:9000", 403),
        (OWN, "192.0.2.7", "http://192.0.2.7:9000", 403),
        (OWN, "lab.example", "https://other.example", 403),
        (OWN, "lab.example", "null", 403),
        (OWN, "", "null", 403),
        (OWN, "other.example", "https://other.example", 403),
        (OWN, "other.example", None, 403),
        ("other.example", "lab.example", None, 403),
        ("other.example", "localhost", "http://localhost", 403),
    ]
    for host, forwarded, origin, status in cases:
        headers = {"Host": host, "X-Forwarded-Host": forwarded}
        headers |= {"Origin": origin} if origin else {}
        assert client.post("/api/check", json={}, headers=headers).status_code == status, headers


def test_another_site_gets_no_leave_to_send_the_header(worker):
    asking = {"Origin": "http://192.0.2.7", "Access-Control-Request-Headers": "x-forwarded-host"}
    response = worker.server.test_client().options("/api/check", headers=asking)
    assert response.status_code == 403
    assert "Access-Control-Allow-Origin" not in response.headers


@pytest.mark.slow
def test_serve_lets_the_forwarded_host_and_port_through(tmp_path):
    headers = {"X-Forwarded-Host": "localhost", "X-Forwarded-Port": "9000"}
    with serving(tmp_path) as server:
        for origin, status in (("http://localhost:9000", 200), ("http://localhost:9001", 403)):
            response = requests.post(
                f"{server.url}api/check", json={}, headers=headers | {"Origin": origin}, timeout=60
            )
            assert response.status_code == status
