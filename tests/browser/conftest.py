"""Chromium, and tabs in it that are signed in to the live test server."""

import shutil

import pytest
from django.db import connections
from playwright.sync_api import expect, sync_playwright

# The headless shell draws no window around a page, and so needs about a third of the CPU.
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    "--no-first-run",
]
expect.set_options(timeout=60_000)  # only there to end a test that has failed


@pytest.fixture(scope="package")
def chromium():
    program = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if not program:
        pytest.skip("needs chromium on PATH")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop in this thread, which Django takes for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        launched = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield launched
        launched.close()
        connections.close_all()


@pytest.fixture
def browser(chromium):
    """The shared Chromium. Each test's tabs, cookies and storage are discarded after it."""
    yield chromium
    for context in chromium.contexts:
        context.close()


@pytest.fixture
def open_tab(live_server, staff, settings, browser):
    """Opens a signed-in tab, and fails the test if a script fails or breaks the CSP."""
    errors = []

    def open_one(**options):
        context = browser.new_context(base_url=live_server.url, **options)
        name = settings.SESSION_COOKIE_NAME
        cookie = {"name": name, "value": staff.cookies[name].value, "url": live_server.url}
        context.add_cookies([cookie])
        tab = context.new_page()
        tab.on("pageerror", lambda error: errors.append(error))
        tab.on("console", lambda said: "Security Policy" in said.text and errors.append(said.text))
        return tab

    yield open_one
    assert errors == []


@pytest.fixture
def page(open_tab):
    return open_tab()
