import pytest
from playwright.sync_api import expect

from tests.browser.fixtures import serious_axe_findings
from tests.coding.portal.test_screen import interviewed
from tests.coding.work import code_next, physicians

pytestmark = pytest.mark.browser


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def chips(page):
    return page.locator("#chips bdi")


def open_next(page):
    expect(page.get_by_role("button", name="Take next case")).to_be_focused()
    press(page, "Enter")
    expect(page.get_by_role("combobox")).to_be_focused()


def test_coding_by_keyboard_alone(page_of):
    (physician,) = physicians(1)
    interviewed()
    interviewed(narrative="He was found dead.")
    interviewed(narrative="Nothing was said.")
    page = page_of(physician)
    cause = page.get_by_role("combobox", name="Underlying cause")
    open_next(page)
    page.keyboard.type("heart attack")
    expect(page.get_by_role("option", selected=True)).to_contain_text("I21")
    assert serious_axe_findings(page) == []
    press(page, "ArrowDown ArrowUp Enter")
    expect(cause).to_have_value("I21")
    page.keyboard.type("smoker, mistake")
    press(page, "Enter Backspace")
    # To the second sentence, "Then a crushing chest pain began".
    press(page, "Alt+n ArrowDown ArrowRight ArrowRight Shift+ArrowRight Shift+ArrowRight Enter")
    press(page, "Alt+r ArrowRight ArrowRight Alt+q Space Enter")
    expect(page.get_by_text("Draft saved.")).to_be_visible()
    page.reload()
    expect(chips(page)).to_have_text(["smoker", "crushing chest pain"])
    press(page, "Control+Enter")

    expect(page.get_by_text("He was found dead.")).to_be_visible()
    expect(cause).to_be_focused()
    page.keyboard.type("r99\nfound dead")
    press(page, "Control+Enter")
    expect(page.get_by_label("I confirm R99")).to_be_focused()
    assert serious_axe_findings(page) == []
    press(page, "Space Control+Enter")

    expect(page.get_by_text("Nothing was said.")).to_be_visible()
    expect(cause).to_be_focused()
    press(page, "Alt+u Space Tab")
    page.keyboard.type("Ask about the illness.\n")
    expect(page.get_by_text("back to the field")).to_be_visible()
    submitted = physician.reviews.filter(state="submitted").order_by("pk")
    assert list(submitted.values_list("code", "keywords", "certainty", "narrative_quality")) == [
        ("I21", ["smoker", "crushing chest pain"], "high", "poor"),
        ("R99", ["found dead"], "", ""),
    ]


def test_reconciling(page_of):
    first, second = physicians(2)
    interviewed()
    code_next(first, "I21", "chest pain")
    code_next(second, "J44", "short of breath")
    page = page_of(second)
    open_next(page)
    expect(page.locator(".narrative .side-a")).to_have_text("chest pain")
    expect(page.locator(".narrative .side-b")).to_have_text("short of breath")
    press(page, "Alt+m")
    page.keyboard.type("He had no fever.")
    press(page, "Control+Enter")
    expect(page.locator(".remark")).to_contain_text("He had no fever.")

    page.locator(".narrative .side-a").dblclick(position={"x": 8, "y": 8})
    expect(chips(page)).to_have_text(["chest"])
    page.get_by_role("button", name="Remove chest").click()
    press(page, "Alt+2")
    expect(page.get_by_role("combobox")).to_have_value("I21")
    assert serious_axe_findings(page) == []
    press(page, "Control+Enter")
    expect(page.get_by_text("No new case is waiting")).to_be_visible()
    review = second.reviews.get(stage="reconciliation")
    assert (review.code, review.keywords) == ("I21", ["chest pain"])
