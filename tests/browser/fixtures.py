import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@pytest.fixture(scope="session")
def chromium_path():
    if path := find_chromium():
        return path
    stop = pytest.fail if os.environ.get("CI") else pytest.skip
    return stop("needs Chromium on PATH")


@pytest.fixture
def playwright(chromium_path, monkeypatch):
    # Playwright keeps an event loop on this thread, which Django takes for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    with sync_playwright() as started:
        yield started


@pytest.fixture
def browser(playwright, chromium_path):
    launched = playwright.chromium.launch(executable_path=chromium_path, args=QUIET)
    yield launched
    launched.close()


@pytest.fixture
def page_of(live_server, transactional_db, browser):
    """A page signed in as a user. A script error or a blocked resource fails the test."""
    # Imported here, since the screenshot script uses this module without Django.
    from tests.factories import PASSWORD

    faults = []

    def signed_in(user, width=1280, height=900):
        page = browser.new_page(
            base_url=live_server.url, viewport={"width": width, "height": height}
        )
        watch(page, faults)
        sign_in(page, user.username, PASSWORD)
        return page

    yield signed_in
    assert faults == []


def watch(page, faults):
    page.set_default_timeout(20_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda m: "Content Security Policy" in m.text and faults.append(m.text))


def sign_in(page, username, password):
    page.goto("/sign-in/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("button", name="Sign out").wait_for()


def serious_axe_findings(page):
    violations = Axe().run(page).response["violations"]
    return [
        (violation["id"], [node["html"] for node in violation["nodes"]])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]
