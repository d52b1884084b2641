import re
from datetime import date, timedelta
from io import BytesIO

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from core.models import ApiToken, User
from tests.browser.fixtures import serious_axe_findings
from tests.browser.tablet import Tablet
from tests.factories import make_area, make_report, make_user
from tests.va_field.answers import span
from va_field import questionnaire
from va_field.erasure.actions import erase_death
from va_field.models import Attachment, Death, Interview, Report, Visit
from va_field.reports.attachments import attach_file
from va_field.supervision.corrections import return_report
from va_field.tablet.assets import FOLDER, assets, service_worker

pytestmark = pytest.mark.browser

STORIES = {
    "Synthetic Amal": "كان يسعل ستة أشهر ثم فقد وزنه",
    "Synthetic Bela": "उन्हें तीन दिन से तेज़ बुखार था",
    "Synthetic Chen": "<b>He coughed</b> & grew thin.",
}
OUTBOX = "**/field/reports/"


def interview(name, **changes):
    return {
        "outcome": "consented",
        "deceased_name": name,
        "sex": "male",
        "age_group": "adult",
        "age": {"value": 58, "unit": "years"},
        "date_of_death": "2024-03",
        "area": "N",
        "narrative": STORIES[name],
    } | changes


def out_of_reach(environ, start_response):
    start_response("503 Service Unavailable", [("Content-Length", "0")])
    return []


@pytest.fixture
def tablet(live_server, transactional_db, playwright, chromium_path, tmp_path):
    district = make_area("D")
    make_area("N", district), make_area("S", district)
    device = Tablet(playwright.chromium, chromium_path, tmp_path / "profile", live_server.url)
    device.switch_on()
    device.sign_in(make_user("interviewer", district, username="synthetic-interviewer"))
    yield device
    device.switch_off()
    assert device.faults == []


def test_the_whole_app_is_under_300_kb():
    assert sum(map(len, assets().values())) + len(service_worker()) < 300_000


def test_three_offline_interviews_arrive_once_and_whole(tablet, live_server, monkeypatch):
    application = live_server.thread.httpd.application
    first, second, third = STORIES
    sent = {
        first: interview(first, gps={"latitude": 12.5, "longitude": 77.25, "accuracy": 8}),
        second: interview(second, age="dk"),
        third: interview(third, date_of_death="dk"),
    }
    secrets = [tablet.token(), "Synthetic", "synthetic-interviewer", "webm", "JFIF", "يسعل"]
    tablet.context.set_offline(True)
    # Chromium's emulation lapses as the browser closes, so the server is taken away as well.
    monkeypatch.setattr(live_server.thread.httpd, "application", out_of_reach)
    for name, answers in sent.items():
        tablet.tap("New death")
        tablet.answer(**answers)
        tablet.start_recording()
        if name == second:
            # In the middle of the recording, and with nothing pressed to save the draft.
            tablet.wait_until_saved()
            tablet.switch_off()
            tablet.switch_on(offline=True)
            tablet.has_unsent(2)
            tablet.unlock()
            tablet.tap("Continue")
            tablet.page.locator("input[type=file]").set_input_files(FOLDER / "icon-192.png")
            expect(tablet.page.get_by_alt_text("Photo 1")).to_be_visible()
        tablet.submit()
    tablet.has_unsent(3)
    stored = tablet.everything_stored()
    assert "media/" in stored
    assert [secret for secret in secrets if secret in stored] == []
    assert Report.objects.count() == 0
    monkeypatch.setattr(live_server.thread.httpd, "application", application)

    def lose_the_reply(route):
        route.fetch()
        route.abort()

    tablet.context.route(OUTBOX, lose_the_reply)
    with tablet.page.expect_event("requestfailed", lambda request: request.method == "POST"):
        tablet.context.set_offline(False)
    tablet.sees("No connection")
    tablet.has_unsent(3)
    assert Report.objects.count() == 1

    tablet.context.unroute(OUTBOX)
    tablet.context.route("**/media/*/", lambda route: route.abort(), times=1)
    tablet.tap("Sync now")
    tablet.has_unsent(1)
    tablet.tap("Sync now")
    tablet.has_unsent(0)

    assert (Death.objects.count(), Report.objects.count()) == (3, 3)
    for report in Report.objects.all():
        assert report.answers == sent[report.name]
        with report.interview.attachments.get(kind="audio").file.open() as audio:
            assert tablet.seconds_of(audio.read()) > 0.5
    with Attachment.objects.get(kind="photo").file.open() as photo:
        assert photo.read(2) == b"\xff\xd8"
    tablet.wait_until_saved()
    assert "media/" not in tablet.everything_stored()


def test_unsent_work_outlasts_a_portal_an_expired_sign_in_and_a_bad_report(tablet):
    bad, good, _ = STORIES
    tablet.context.route(OUTBOX, lambda route: route.fulfill(body="<h1>Buy more data</h1>"))
    for name, area in [(bad, "S"), (good, "N")]:
        tablet.tap("New death")
        tablet.answer(**interview(name, area=area))
        tablet.submit()
    tablet.sees("No connection")
    tablet.has_unsent(2)

    tablet.context.route(OUTBOX, lambda route: route.fulfill(status=429, body="Slow down"))
    tablet.tap("Sync now")
    tablet.sees("The server is busy")
    tablet.has_unsent(2)

    ApiToken.objects.update(expires_at=timezone.now() - timedelta(days=1))
    grants = ApiToken.objects.get().user.grants
    grants.update(area=grants.get().area.children.get(code="N"))
    tablet.context.unroute(OUTBOX)
    tablet.tap("Sync now")
    tablet.tap("Sign in again")
    tablet.has_unsent(2)
    tablet.give_password("Sign in")
    tablet.has_unsent(1)
    tablet.sees("Choose an area in which you work")
    assert serious_axe_findings(tablet.page) == []
    assert Report.objects.get().name == good

    tablet.tap("Correct")
    tablet.answer(area="N")
    tablet.submit()
    tablet.has_unsent(0)

    for returned in Interview.objects.all():
        return_report(actor=make_user("supervisor"), interview=returned, comment="Since when?")
    tablet.tap("Sync now")
    tablet.tap("Correct", within=good)
    tablet.sees("Since when?")
    tablet.answer(narrative="Since March.")
    ApiToken.objects.update(revoked_at=timezone.now())
    tablet.submit()
    tablet.sees("This tablet was cut off")
    expect(tablet.page.get_by_text(bad)).to_be_hidden()
    tablet.has_unsent(1)

    tablet.tap("Sign in again")
    tablet.give_password("Sign in")
    tablet.has_unsent(0)
    assert Report.objects.get(version=2).answers == interview(good, narrative="Since March.")


def test_a_draft_outlasts_a_full_disk_an_update_and_a_forgotten_pin(tablet, settings, tmp_path):
    page, name = tablet.page, "Synthetic Amal"
    tablet.tap("New death")
    page.evaluate("""() => {
        window.put = IDBObjectStore.prototype.put;
        IDBObjectStore.prototype.put = () => { throw new DOMException("", "QuotaExceededError") };
    }""")
    tablet.answer(**interview(name))
    tablet.sees("NOT SAVED")
    page.evaluate("() => { IDBObjectStore.prototype.put = window.put }")
    expect(page.get_by_text("NOT SAVED")).to_be_hidden(timeout=20_000)
    tablet.tap("Save and close")

    release = tmp_path / "release" / "tablet"
    release.mkdir(parents=True)
    (release / "en.js").write_text(
        (FOLDER / "en.js").read_text("utf-8").replace("Enter your PIN", "A new release"), "utf-8"
    )
    settings.STATICFILES_DIRS = [release.parent]
    # The next questionnaire has no narrative, so the draft is whole only on its own version.
    following = questionnaire.load().as_json() | {"version": 999, "sections": []}
    page.route("**/questionnaire/", lambda route: route.fulfill(json=following))
    page.route(
        "**/worklist/",
        lambda route: route.fulfill(json=route.fetch().json() | {"questionnaire": 999}),
    )
    with page.expect_response("**/questionnaire/"):
        page.evaluate("dispatchEvent(new Event('online'))")
    tablet.tap("Update now")
    tablet.sees("A new release")
    assert len(page.evaluate("caches.keys()")) == 1

    tablet.unlock("000001")
    tablet.sees("That PIN is wrong")
    tablet.tap("Forgotten PIN")
    tablet.give_password("Next")
    tablet.choose_pin("581937")
    tablet.tap("Continue")
    tablet.submit()
    tablet.has_unsent(0)
    assert Report.objects.get().answers == interview(name)


def test_the_interview_guides_and_locks_and_is_accessible(tablet):
    page, lately = tablet.page, date.today() - timedelta(days=2)
    tablet.tap("New death")
    tablet.answer(
        **interview("Synthetic Amal", date_of_death=lately.isoformat(), age_group="child")
    )
    tablet.answer(cough="yes", cough_onset={"value": 3, "unit": "weeks"})
    tablet.answer(fever="yes", fever_onset={"value": 2, "unit": "months"})
    expect(page.locator(".timeline strong")).to_have_text(
        ["2 months before death", "3 weeks before death"]
    )
    expect(page.locator("#q-narrative textarea")).to_have_css("direction", "rtl")
    assert serious_axe_findings(page) == []

    tablet.tap("Review")
    for finding in ("does not fit the age group", "still be in mourning", "physician will miss"):
        tablet.sees(finding)
    expect(page.get_by_role("button", name="Submit", exact=True)).to_be_disabled()
    assert serious_axe_findings(page) == []

    page.evaluate("() => { const now = Date.now; Date.now = () => now() + 11 * 60_000 }")
    page.keyboard.press("Shift")
    tablet.sees("Enter your PIN")
    assert serious_axe_findings(page) == []
    tablet.unlock()
    tablet.tap("Continue")
    tablet.answer(outcome="refused")
    tablet.submit()
    tablet.has_unsent(0)
    assert (Visit.objects.get().outcome, Death.objects.get().name) == ("refused", "")
    assert Visit.objects.get().began_at <= Visit.objects.get().received_at

    page.get_by_label("Language").select_option("fr")
    tablet.tap("Nouveau décès")
    tablet.sees(questionnaire.load().as_json()["sections"][0]["questions"][0]["label"]["fr"])
    words = page.evaluate("import('/static/tablet/language.js').then((m) => m.LANGUAGES)")
    assert words["fr"].keys() == words["en"].keys()
    installable = tablet.context.new_cdp_session(page).send("Page.getInstallabilityErrors")
    assert installable == {"installabilityErrors": []}


def test_a_correction_shows_its_files_offline_and_an_erased_death_leaves(tablet):
    page, user = tablet.page, User.objects.get()
    corrected, erased, moved = (
        make_report(user, name=name, age="60-69").interview for name in STORIES
    )
    for each in (corrected, erased):
        for side in (192, 512):
            photo = BytesIO((FOLDER / f"icon-{side}.png").read_bytes())
            attach_file(actor=None, interview=each, name="", stream=photo)
    Interview.objects.update(state="returned", return_comment="One photo is wrong.")
    tablet.sync_unasked()
    assert tablet.everything_stored().count("returned/") == 4
    assert "IHDR" not in tablet.everything_stored()

    tablet.context.set_offline(True)
    tablet.tap("Correct", within="Synthetic Amal")
    tablet.go_to("age")
    tablet.sees("The report gives the age as 60-69")
    tablet.answer(smoking="current", smoking_years=12)
    tablet.answer(cough="yes", cough_onset=span(1, "weeks"), cough_duration=span(2, "months"))
    expect(page.get_by_alt_text("Photo 2")).to_have_js_property("naturalWidth", 512)
    page.get_by_role("button", name="Remove").first.click()
    tablet.sees("“Photo 1” will be taken out")
    tablet.tap("Review")
    tablet.sees("The symptom would have gone on after the death")
    assert serious_axe_findings(page) == []
    page.get_by_role("button", name="Lasted how long? 2 months").click()
    expect(page.locator("#q-cough_duration input").first).to_be_focused()
    tablet.submit()
    tablet.context.set_offline(False)
    tablet.has_unsent(0)
    assert Report.objects.get(version=2).age.label == "60-69"
    assert corrected.attachments.removed().get() == corrected.attachments.first()

    tablet.tap("Correct", within="Synthetic Chen")
    tablet.answer(narrative="Kept.")
    tablet.tap("Save and close")
    tablet.tap("Correct", within="Synthetic Bela")
    tablet.start_recording()
    Interview.objects.filter(pk=moved.pk).update(interviewer=make_user("interviewer"))
    erase_death(actor=None, death=erased.death)
    tablet.sync_unasked()
    tablet.sees("A family’s details have been erased")
    notice = page.locator(".notice", has_text="have been erased")
    expect(notice).to_contain_text(re.compile(r"60-69.* · Begun on"))
    expect(notice).not_to_contain_text("Bela")
    expect(page.locator("#recording")).to_be_hidden()
    expect(page.locator("main li")).to_contain_text(["Synthetic Chen"])
    tablet.has_unsent(1)
    tablet.wait_until_saved()
    stored = tablet.everything_stored()
    assert [stored.count(kind) for kind in ("report/", "media/", "returned/")] == [1, 0, 0]


def test_back_forward_and_reload_keep_to_the_interview(tablet):
    page, name, worklist = tablet.page, "Synthetic Amal", "synthetic-interviewer"
    tablet.tap("New death")
    tablet.answer(**interview(name))
    tablet.start_recording()
    for heading in ("Tobacco and alcohol", "Past illnesses", "Place", "The deceased"):
        page.go_back()
        tablet.is_at(heading)
    expect(page.locator("#q-deceased_name input")).to_have_value(name)
    expect(page.locator("#recording")).to_be_visible()
    page.go_forward()
    tablet.is_at("Place")
    tablet.tap("Consent")
    page.wait_for_function("() => history.state.depth === 1")
    page.go_back()
    tablet.is_at(worklist)
    tablet.sees("Recordings and photos: 1")
    for heading in ("Consent", "Respondent", "The deceased"):
        page.go_forward()
        tablet.is_at(heading)

    tablet.wait_until_saved()
    page.reload()
    tablet.unlock()
    tablet.is_at("The deceased")
    page.go_back()
    tablet.is_at("Respondent")
    tablet.tap("Lock")
    for move in (page.go_forward, page.go_back, page.go_back):
        move()
        tablet.is_at("Enter your PIN")
    tablet.unlock()
    tablet.tap("Continue")
    tablet.submit()
    tablet.has_unsent(0)
    assert Report.objects.get().answers == interview(name)
    assert Attachment.objects.get().kind == "audio"

    # The report is gone, so Forward has nowhere to go.
    page.go_forward()
    page.wait_for_function("() => history.state === null")
    tablet.is_at(worklist)
    with page.expect_event("load"):
        tablet.tap("Sign out of this tablet")
    tablet.is_at("Sign in")
    tablet.sign_in(User.objects.get())
    assert [token.expired for token in ApiToken.objects.order_by("pk")] == [True, False]
