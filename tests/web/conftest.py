import pytest

from tests.support.browser import chromium
from tests.web.serving import Page, serving


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    home = tmp_path_factory.mktemp("server")
    with serving(home / "temporary", MINZONE_CACHE=str(home / "cache")) as server:
        yield server


@pytest.fixture
def server(shared_server):
    """It holds no files."""
    shared_server.clear()
    return shared_server


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.fixture
def page(browser, server, tmp_path_factory):
    """The empty page. No script of it may raise."""
    browser.call("Runtime.enable")
    browser.events.clear()
    yield Page(browser, server, tmp_path_factory.mktemp("downloads"))
    assert [event for event in browser.events if event.get("method") == "Runtime.exceptionThrown"] == []
    browser.evaluate("sessionStorage.clear()")  # or the next page would go on with this one's job
