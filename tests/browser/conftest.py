"""Every browser test fails on a console error, or on a request to another host."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from harness.serving import APP_MODULE, chromium, serving, wait_until_ready

expect.set_options(timeout=20_000)

# The app draws no hidden plot. Compare waits for one map before it builds the rest of the page.
HIDE_PLOTS = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(".plot-canvas:not(#plot-fir-map) { display: none !important; }");
    document.adoptedStyleSheets = [sheet];
}"""


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as server:
        yield server
    assert "Traceback" not in server.log.read_text()


@pytest.fixture
def new_visitor(browser, request):
    """Opens a page with a browser profile of its own; keywords go to Playwright's context."""
    contexts, faults = [], []

    def check_host(sent):
        address = urlsplit(sent.url)
        if address.scheme not in ("data", "blob", "file") and address.hostname != "127.0.0.1":
            faults.append(f"request to {sent.url}")

    def open_page(**options):
        context = browser.new_context(**{"viewport": {"width": 1440, "height": 1000}, **options})
        contexts.append(context)
        context.set_default_timeout(20_000)
        context.add_init_script(APP_MODULE)
        if request.node.get_closest_marker("one_plot"):
            context.add_init_script(HIDE_PLOTS)
        context.on("request", check_host)
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("console", lambda line: line.type == "error" and faults.append(line.text))
        return context.new_page()

    yield open_page
    seen = list(faults)
    for context in contexts:
        context.close()
    assert seen == []


@pytest.fixture
def page(new_visitor):
    return new_visitor()


@pytest.fixture
def visit(page, server):
    """Goes to a link such as "compare?data=hbk", and waits until it is ready."""

    def go(link=""):
        page.goto(server.url + link)
        wait_until_ready(page)
        return page

    return go
