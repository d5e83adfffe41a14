import shutil

import pytest

from tests.support import PATIENCE_S, needs_module

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="session")
def chromium_path():
    names = ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(
        "needs Chromium on PATH"
    )


@pytest.fixture(scope="module")
def playwright():
    api = needs_module("playwright.sync_api")
    api.expect.set_options(timeout=1000 * PATIENCE_S)
    with api.sync_playwright() as started:
        yield started


@pytest.fixture(scope="module")
def browser(playwright, chromium_path):
    launched = playwright.chromium.launch(
        executable_path=chromium_path, args=[*OFFLINE, "--disable-gpu"]
    )
    yield launched
    launched.close()


@pytest.fixture
def page(browser):
    """A page in the system's Chromium. Any script error or blocked resource fails the test."""
    errors = []
    context = browser.new_context(
        viewport={"width": 1280, "height": 720},
        screen={"width": 1920, "height": 1080},
        permissions=["clipboard-read", "clipboard-write"],
    )
    context.on("weberror", lambda error: errors.append(error.error))
    context.on("console", lambda m: "Content Security" in m.text and errors.append(m.text))
    yield context.new_page()
    context.close()
    assert not errors
