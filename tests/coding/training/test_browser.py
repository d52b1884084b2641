import pytest
from playwright.sync_api import expect

from config.demo.practice import add_practice_cases
from tests.browser.fixtures import serious_axe_findings
from tests.factories import make_user

pytestmark = pytest.mark.browser


def test_a_physician_searches_answers_and_reads_the_feedback(page_of):
    add_practice_cases(None)
    page = page_of(make_user("physician"))
    page.get_by_role("link", name="Practice", exact=True).click()
    page.get_by_role("link", name="Take a practice case").click()
    page.get_by_label("Underlying cause").fill("heart attack")
    page.get_by_role("option").first.click()
    page.get_by_role("button", name="Check my answer").click()
    expect(page.get_by_text("Right or same category: 1 of 1")).to_be_visible()
    expect(page.get_by_text("would say only how he died")).to_be_visible()
    assert serious_axe_findings(page) == []
    page.get_by_role("link", name="Next practice case").click()
    expect(page.get_by_text("She coughed for five months")).to_be_visible()
