"""The scripts that the server hands to a browser."""

import re

from plotly.offline import get_plotlyjs


def test_plotly_is_served_as_its_package_ships_it_and_for_the_browser_to_keep(worker):
    client = worker.server.test_client()
    (folder,) = set(re.findall(r"/js/[0-9a-f]{12}/", client.get("/").text))
    script = client.get(f"{folder}vendor/plotly.js")
    assert script.data == get_plotlyjs().encode()
    assert script.cache_control.immutable and script.cache_control.max_age >= 365 * 24 * 3600
