import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from core.models import ApiToken
from core.programme import change_settings
from tests.browser.fixtures import serious_axe_findings, sign_in, watch
from tests.browser.test_tablet import STORIES, interview, tablet  # noqa: F401
from tests.core.accounts.steps import code_of, enrol
from tests.factories import PASSWORD, make_report, make_user

pytestmark = pytest.mark.browser


def test_a_physician_who_was_away_loses_nothing(live_server, transactional_db, browser):
    make_report()
    user, faults = make_user("physician"), []
    context = browser.new_context(base_url=live_server.url)
    context.clock.install()
    page = context.new_page()
    watch(page, faults)
    sign_in(page, user.username, PASSWORD)
    page.get_by_role("button", name="next case").click()
    page.locator("#review").wait_for()

    Session.objects.all().delete()
    page.locator("#review [name=code]").fill("A16")
    expect(page.locator("#draft")).to_contain_text("Sign in again")
    context.clock.fast_forward("31:00")
    expect(page.locator("#main")).to_be_hidden(timeout=20_000)
    assert serious_axe_findings(page) == []

    sign_in(context.new_page(), user.username, PASSWORD)
    expect(page.locator("#draft")).to_have_text("Draft saved.", timeout=20_000)
    page.reload()
    expect(page.locator("#review [name=code]")).to_have_value("A16")
    assert faults == []


def test_unsent_work_outlasts_a_new_two_factor_requirement(tablet):  # noqa: F811
    token = ApiToken.objects.get()
    ApiToken.objects.update(expires_at=token.created_at)
    change_settings(actor=None, require_two_factor=True)
    tablet.tap("New death")
    tablet.answer(**interview(next(iter(STORIES))))
    tablet.submit()
    tablet.tap("Sign in again")
    tablet.give_password("Sign in")
    tablet.sees("Set it up in a browser")
    tablet.has_unsent(1)

    enrol(token.user)
    tablet.give_password("Sign in")
    tablet.page.get_by_label("Code").fill(code_of(steps=1))
    tablet.tap("Sign in")
    tablet.has_unsent(0)
