"""An interviewer's hands on a tablet: Chromium with a profile that outlives the browser."""

from playwright.sync_api import expect

from tests.browser.fixtures import QUIET, watch
from tests.factories import PASSWORD
from va_field import questionnaire

PIN = "739154"
MICROPHONE = ["--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"]
EVERYTHING_STORED = """async () => {
  const { read } = await import("/static/tablet/database.js");
  const bytes = (value) => value instanceof ArrayBuffer || ArrayBuffer.isView(value);
  const asText = (_, value) => bytes(value) ? new TextDecoder().decode(value) : value;
  const found = [{ ...localStorage }, { ...sessionStorage }, document.cookie];
  for (const name of ["plain", "sealed"])
    for (const all of ["getAll", "getAllKeys"]) found.push(await read(name, (s) => s[all]()));
  return JSON.stringify(found, asText);
}"""


class Tablet:
    def __init__(self, chromium, executable, profile, url):
        self.chromium, self.executable, self.profile, self.url = chromium, executable, profile, url
        self.faults = []

    def switch_on(self, offline=False):
        self.context = self.chromium.launch_persistent_context(
            self.profile,
            executable_path=self.executable,
            args=QUIET + MICROPHONE,
            base_url=self.url,
            viewport={"width": 1024, "height": 768},
            has_touch=True,
            offline=offline,
            permissions=["geolocation"],
            geolocation={"latitude": 12.5, "longitude": 77.25, "accuracy": 8},
        )
        self.page = self.context.pages[0]
        watch(self.page, self.faults)
        self.page.on("dialog", lambda dialog: dialog.accept())
        self.page.goto("/field/")

    def switch_off(self):
        self.context.close()

    def tap(self, name, within=None):
        scope = self.page.locator("li", has_text=within) if within else self.page
        scope.get_by_role("button", name=name, exact=True).click()

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible(timeout=20_000)

    def is_at(self, heading):
        expect(self.page.locator("h1")).to_have_text(heading, timeout=20_000)

    def sync_unasked(self):
        """As the app does on finding a network, whatever is on its screen."""
        self.page.evaluate("import('/static/tablet/sync.js').then((m) => m.sync())")

    def has_unsent(self, count):
        text = f"{count} unsent" if count else "Nothing unsent"
        expect(self.page.locator("#count")).to_have_text(text, timeout=20_000)

    def sign_in(self, user):
        self.page.get_by_label("Username").fill(user.username)
        self.give_password("Sign in")
        self.choose_pin(PIN)
        self.sees("Last synced")
        expect(self.page.get_by_text("Not yet ready")).to_be_hidden(timeout=20_000)

    def give_password(self, action):
        self.page.get_by_label("Password").fill(PASSWORD)
        self.tap(action)

    def choose_pin(self, pin):
        self.page.get_by_label("New PIN").fill(pin)
        self.page.get_by_label("Repeat the PIN").fill(pin)
        self.tap("Save PIN")

    def unlock(self, pin=PIN):
        self.page.get_by_label("PIN").fill(pin)
        self.tap("Unlock")

    def go_to(self, name):
        """Open the step that holds a question."""
        step = None
        for section in questionnaire.load().as_json()["sections"]:
            step = step if section["kind"] == "checklist" else section
            if question := next((q for q in section["questions"] if q["name"] == name), None):
                if not self.page.locator(f"#q-{name}").count():
                    self.tap(step["label"]["en"])
                return question, self.page.locator(f"#q-{name}")
        raise KeyError(name)

    def answer(self, **answers):
        for name, value in answers.items():
            question, field = self.go_to(name)
            match question["type"]:
                case "select_one" | "select_many":
                    for choice in value if isinstance(value, list) else [value]:
                        field.locator(f"[value='{choice}']").click()
                case "date" | "duration" if value == "dk":
                    field.get_by_label("Not known").click()
                case "date":
                    year, month, day = [*value.split("-"), "", ""][:3]
                    field.get_by_label("Year").fill(year)
                    field.locator("select").select_option(month)
                    field.get_by_label("Day").fill(day)
                case "duration":
                    field.get_by_label("Number").fill(str(value["value"]))
                    field.locator("select").select_option(value["unit"])
                case "area":
                    field.locator("select").select_option(value)
                case "gps":
                    self.tap("Take the position")
                    self.sees("12.50000, 77.25000")
                case _:
                    field.locator("input, textarea").fill(str(value))

    def start_recording(self):
        self.go_to("narrative_audio")
        self.tap("Record")
        expect(self.page.locator("#recording")).to_contain_text("00:00:0", timeout=20_000)

    def submit(self):
        self.tap("Review")
        self.tap("Submit")
        self.sees("To visit")

    def wait_until_saved(self):
        assert self.page.evaluate("import('/static/tablet/vault.js').then((v) => v.flush())")

    def token(self):
        return self.page.evaluate(
            "import('/static/tablet/work.js').then((m) => m.work.account.token)"
        )

    def everything_stored(self):
        return self.page.evaluate(EVERYTHING_STORED)

    def seconds_of(self, audio):
        """How much sound Chromium's decoder finds in a file."""
        decode = """async (bytes) => (await new OfflineAudioContext(1, 1, 8000)
            .decodeAudioData(new Uint8Array(bytes).buffer)).duration"""
        return self.page.evaluate(decode, list(audio))
