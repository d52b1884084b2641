import pytest
from django.conf import settings
from playwright.sync_api import expect

from tests.browser.fixtures import serious_axe_findings
from tests.coding.portal.test_screen import interviewed
from tests.coding.work import code_next, physicians
from tests.factories import PASSWORD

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


def test_a_reconciliation_survives_second_thoughts_and_a_bad_connection(page_of):
    first, second = physicians(2)
    interviewed()
    code_next(first, "I21", "chest pain", "sweat")
    code_next(second, "J44", "short of breath")
    page = page_of(second)
    page.clock.install()
    open_next(page)
    press(page, "Alt+2")
    expect(chips(page)).to_have_text(["chest pain", "sweat"])
    press(page, "Alt+1")
    expect(chips(page)).to_have_text(["short of breath"])
    press(page, "Alt+2")
    page.get_by_role("button", name="Remove sweat").click()
    page.keyboard.type("smoker\n")
    expect(page.get_by_text("Draft saved.")).to_be_visible()
    page.reload()
    page.get_by_role("button", name="Keep J44").click()
    expect(chips(page)).to_have_text(["smoker", "short of breath"])

    message, send = (
        page.get_by_label("Message to your"),
        page.get_by_role("button", name="Send", exact=True),
    )
    unsent = page.locator("#discussion form").get_by_role("alert")
    submit = page.get_by_role("button", name="Submit and stop")
    message.fill("He wheezed.")
    page.context.set_offline(True)
    send.click()
    expect(unsent).to_contain_text("Not sent. There is no connection")
    submit.click()
    expect(page.locator("#review").get_by_role("alert")).to_contain_text("no connection")
    page.context.set_offline(False)
    page.route("**/messages/", lambda route: route.fulfill(status=502), times=1)
    send.click()
    expect(unsent).to_contain_text("The server had a problem")

    page.context.clear_cookies(name=settings.SESSION_COOKIE_NAME)
    page.clock.fast_forward(20_000)
    expect(page.get_by_text("New messages cannot be shown. You are signed out")).to_be_visible()
    send.click()
    expect(unsent).to_contain_text("You are signed out")
    expect(message).to_have_value("He wheezed.")
    # As another tab would. Signing in replaces the CSRF token that this page holds.
    page.request.get("/sign-in/")
    [token] = [each["value"] for each in page.context.cookies() if "csrf" in each["name"]]
    credentials = {"username": second.username, "password": PASSWORD, "csrfmiddlewaretoken": token}
    page.request.post("/sign-in/", form=credentials)
    send.click()
    expect(page.locator(".remark")).to_contain_text("He wheezed.")
    submit.click()
    expect(page.get_by_text("You coded case")).to_be_visible()
    review = second.reviews.get(stage="reconciliation")
    assert (review.code, review.keywords) == ("J44", ["smoker", "short of breath"])
