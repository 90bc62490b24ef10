"""Chromium, and pages of a running exchange's console."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.needs import tool
from tests.support.waiting import PATIENCE

# It looks up no name, and calls nobody of its own accord.
_QUIET = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--no-proxy-server"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)

expect.set_options(timeout=PATIENCE * 1000 / 2)


@pytest.fixture
def visit():
    """Opens a URL. No page may log an error, or load anything from elsewhere."""
    faults = []

    def open_page(url):
        page = browser.new_page(viewport={"width": 1500, "height": 900})
        page.on("pageerror", faults.append)
        page.on(
            "console",
            lambda e: e.type == "error" and "Failed to load" not in e.text and faults.append(e),
        )
        page.on("request", lambda e: url.partition("#")[0] in e.url or faults.append(e))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(url)
        return page

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=tool("chromium"), args=list(_QUIET))
        yield open_page
        browser.close()
    assert faults == []
