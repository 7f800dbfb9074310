import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.servers import offline_page, serving_lab

# The first has no window, whose address bar would take a second to build for each new profile.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
# No name or address resolves but loopback. Unlike a route, this leaves the browser its cache.
OFFLINE = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, BROWSERS)), None)
    if found is None:
        (pytest.fail if "NGRAMLAB_TEST_NEEDS_BROWSER" in os.environ else pytest.skip)(
            "no Chromium or Chrome on PATH"
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=["--disable-gpu", *OFFLINE])


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def lab(browser, home, request):
    """Start `ngramlab lab` on loopback, in the test module's THEME; yield its address and token."""
    # Outside CI someone may read the controls' delays, so the kernels do without tests/quick_start.
    variables = {} if "CI" in os.environ else {"PYTHONPATH": ""}
    with serving_lab(home, getattr(request.module, "THEME", "light"), **variables) as server:
        yield server


@pytest.fixture(scope="module")
def profile(browser):
    """One browser profile for a module's tests, so that JupyterLab's scripts are fetched once."""
    with browser.new_context() as context:
        yield context


@pytest.fixture
def page(profile, lab):
    with offline_page(profile, lab) as page:
        yield page
