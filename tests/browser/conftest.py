"""One browser and one server for all the browser tests. A console error fails its test."""

import json
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from harness.serving import APP_MODULE, chromium, serving, wait_until_ready

PATIENCE_MS = 60_000  # on a busy machine, the first page of a profile can take a third of it
expect.set_options(timeout=PATIENCE_MS)

ARGUMENTS = (
    # A request to another host fails, which is a console error.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    # A profile's tabs share one process, and with it the scripts that it has compiled.
    "--process-per-site",
    # A test's page is gone before V8's last optimiser has paid for itself.
    "--js-flags=--max-opt=2 --no-flush-bytecode --min-semi-space-size=64",
)
# The app draws no hidden plot.
HIDE = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(%s + "{ display: none !important; }");
    document.adoptedStyleSheets = [sheet];
}"""


class Profile:
    """A browser profile, and the errors of its pages. Keywords go to Playwright's context."""

    def __init__(self, browser, **options):
        self.errors = []
        self.context = browser.new_context(
            viewport={"width": 1440, "height": 1000}, reduced_motion="reduce", **options
        )
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.add_init_script(APP_MODULE)
        self.context.on("weberror", lambda event: self.errors.append(str(event.error)))
        self.context.on("console", self._note_error)

    def _note_error(self, line):
        if line.type == "error":
            self.errors.append(f"{line.text} ({line.location['url'][:200]})")


class WarmProfile(Profile):
    """A profile that serves test after test, since a new one takes seconds to compile the scripts.

    An idle tab keeps its process alive.
    """

    def __init__(self, browser, server):
        super().__init__(browser)
        self._idle = self.context.new_page()
        self._idle.goto(server.url + "assets/icon.svg")

    def reset(self):
        """Close the tabs of a test, and forget what they stored."""
        for page in self.context.pages:
            if page is not self._idle:
                page.close()
        self._idle.evaluate("localStorage.clear()")
        self.errors.clear()


@pytest.fixture(scope="session")
def browser():
    with chromium(*ARGUMENTS) as browser:
        yield browser


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as server:
        yield server
    assert "Traceback" not in server.log.read_text()


@pytest.fixture(scope="session")
def warm_profiles(browser, server):
    """No test has more than two visitors at the server."""
    return [WarmProfile(browser, server) for _ in range(2)]


@pytest.fixture
def new_tab(request):
    """Opens a page in a Playwright context. It hides the plots that the test does not look at."""

    def open_page(context):
        page = context.new_page()
        if marker := request.node.get_closest_marker("plots"):
            # Compare waits for one map before it builds the rest of the page.
            shown = ", ".join(["#plot-fir-map", *marker.args])
            page.add_init_script(HIDE % json.dumps(f"#page .plot-canvas:not({shown})"))
        return page

    return open_page


@pytest.fixture
def new_visitor(browser, warm_profiles, new_tab):
    """Opens a page in a profile that has stored nothing. Keywords go to Playwright's context."""
    spare, used = list(warm_profiles), []

    def open_page(**options):
        used.append(profile := Profile(browser, **options) if options else spare.pop(0))
        cleanup.callback(profile.context.close if options else profile.reset)
        return new_tab(profile.context)

    with ExitStack() as cleanup:
        yield open_page
        assert [error for profile in used for error in profile.errors] == []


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
