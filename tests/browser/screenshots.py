"""Makes the manual's pictures from the synthetic demo: `make screenshots [ARGS="NAME…"]`."""

import argparse
import json
import re
import sys
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.browser.fixtures import QUIET, find_chromium, sign_in, watch
from tests.processes import ROOT, Installation

FOLDER = ROOT / "docs" / "images"
DESK = {"width": 1160, "height": 800}
TABLET = {"width": 800, "height": 1280}
COLOURS = 192
PIN = "739154"
STORY = (
    "He began to cough about six months before he died, and lately there was blood in it. "
    "He grew very thin. The clinic gave him tablets, which did not help."
)
# By name: who is signed in, the greatest height, and the steps that lead to the picture.
SCENES = {}


def scene(username, height=800):
    def register(steps):
        SCENES[steps.__name__.replace("_", "-")] = username, height, steps
        return steps

    return register


def follow(page, *links):
    for name in links:
        page.get_by_role("link", name=name, exact=True).first.click()
        page.wait_for_load_state()


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def open_first_row(page):
    page.locator("tbody a").first.click()


def answer(page, question, value):
    page.locator(f"#q-{question} [value='{value}']").click()


def begin_interview(page):
    man = page.locator("#tasks li", has_text=re.compile(r"Male · Age: [4-8]\d")).first
    press(man, "Start")
    answer(page, "outcome", "consented")


def tell_story(page):
    begin_interview(page)
    press(page, "The deceased")
    answer(page, "age_group", "adult")
    press(page, "Narrative")
    page.locator("#q-narrative textarea").fill(STORY)
    answer(page, "fever", "no")


@scene("interviewer1", TABLET["height"])
def tablet_worklist(page):
    expect(page.locator("#tasks")).to_be_visible()


@scene("interviewer1", TABLET["height"])
def tablet_narrative(page):
    tell_story(page)


@scene("interviewer1", TABLET["height"])
def tablet_review(page):
    tell_story(page)
    press(page, "Review")


@scene("supervisor", 830)
def field_progress(page):
    follow(page, "Field work")


@scene("supervisor")
def assigning(page):
    follow(page, "Field work", "Deaths")
    page.get_by_label("Stage").select_option(label="To do")
    page.get_by_label("Area").select_option(index=4)
    press(page, "Filter")
    page.wait_for_url("**/?*")
    page.locator("tbody").get_by_role("checkbox").first.check()


@scene("supervisor")
def duplicate(page):
    follow(page, "Field work", "Duplicates", "Compare")


@scene("supervisor")
def field_quality(page):
    follow(page, "Field work", "Quality")


@scene("physician1", 560)
def worklist(page):
    follow(page, "Worklist")


@scene("physician4", 790)
def review(page):
    # The oldest case comes first, and is handed back if it is an adjudication.
    while True:
        follow(page, "Worklist")
        press(page, "Take next case")
        page.wait_for_url("**/reviews/**")
        if not page.get_by_text("Your code is final").count():
            break
        page.get_by_text("Hand this case back").click()
        page.get_by_label("Why you hand it back").fill("Synthetic reason")
        press(page, "Hand back")
        page.get_by_role("heading", name="Worklist").wait_for()
    page.get_by_label("Underlying cause").press_sequentially("malaria")
    page.get_by_role("option").first.wait_for()


@scene("physician1", 960)
def reconciliation(page):
    follow(page, "Worklist")
    open_first_row(page)


@scene("coordinator")
def backlog(page):
    follow(page, "Coordination")


@scene("coordinator", 680)
def agreement(page):
    follow(page, "Coordination", "Agreement")


@scene("coordinator")
def completed_work(page):
    follow(page, "Coordination", "Completed work")


@scene("analyst", 1230)
def mortality(page):
    page.goto("/mortality/?by=cause&causes=who-va-2022")
    expect(page.get_by_text("drawing…")).to_have_count(0, timeout=60_000)


@scene("analyst", 745)
def release(page):
    follow(page, "Mortality", "Releases")
    open_first_row(page)


@scene("analyst")
def new_study(page):
    follow(page, "Studies", "New study")


@scene("analyst", 750)
def study(page):
    follow(page, "Studies")
    open_first_row(page)


@scene("administrator", 1000)
def set_up(page):
    follow(page, "Administration")


@scene("administrator", 1000)
def import_preview(page):
    follow(page, "Administration", "Import areas")
    rows = b"code,name,parent,area_type\nE,East,DEMO,\nE1,Riverside,E,rural\nE2,Old Town,W,urban\n"
    file = {"name": "synthetic_areas.csv", "mimeType": "text/csv", "buffer": rows}
    page.get_by_label("File").set_input_files(file)
    press(page, "Preview")
    page.get_by_role("button", name="Import the accepted rows").wait_for()


@scene("administrator", 900)
def person(page):
    follow(page, "Administration", "People", "interviewer1")


def set_up_tablet(page, username, password):
    page.goto("/field/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    press(page, "Sign in")
    page.get_by_label("New PIN").fill(PIN)
    page.get_by_label("Repeat the PIN").fill(PIN)
    press(page, "Save PIN")
    page.get_by_text("Last synced").wait_for()
    page.get_by_text("Not yet ready").wait_for(state="hidden")


def save(page, name, greatest_height):
    """A palette PNG, cut off below the page's content."""
    page.wait_for_load_state("networkidle")
    page.mouse.move(0, 0)
    bottom = page.locator("main > *").evaluate_all(
        "all => Math.max(...all.map((each) => each.getBoundingClientRect().bottom + scrollY))"
    )
    height = min(greatest_height, round(bottom) + 20)
    clip = {"x": 0, "y": 0, "width": page.viewport_size["width"], "height": height}
    picture = Image.open(BytesIO(page.screenshot(clip=clip, full_page=True))).convert("RGB")
    path = FOLDER / f"{name}.png"
    # Without k-means, the page's background would take a tint from rarer colours.
    picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1).save(path, optimize=True)
    print(f"{path.relative_to(ROOT)}: {path.stat().st_size // 1000} kB")


def take(browser, url, passwords, name):
    username, height, steps = SCENES[name]
    on_tablet, faults = name.startswith("tablet-"), []
    size = TABLET if on_tablet else DESK | {"height": height}
    with browser.new_context(base_url=url, viewport=size, locale="en-GB") as context:
        page = context.new_page()
        watch(page, faults)
        (set_up_tablet if on_tablet else sign_in)(page, username, passwords[username])
        steps(page)
        save(page, name, height)
    if faults:
        sys.exit(f"The page for {name} has faults: {faults}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="all by default")
    names = parser.parse_args().names or list(SCENES)
    if unknown := [name for name in names if name not in SCENES]:
        parser.error(f"no picture is called {unknown[0]}. Choose from: {', '.join(SCENES)}")
    if not (chromium := find_chromium()):
        sys.exit("Chromium is not on PATH. Install it, and run this again.")
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        demo = Installation(Path(folder))
        with demo.serving("demo", "--format", "json") as server:
            accounts = json.loads(server.stdout.readline())["accounts"]
            passwords = {account["username"]: account["password"] for account in accounts}
            # Coloured fringes on letters would use up the palette.
            options = [*QUIET, "--disable-lcd-text"]
            with playwright.chromium.launch(executable_path=chromium, args=options) as browser:
                for name in names:
                    take(browser, demo.url, passwords, name)


if __name__ == "__main__":
    main()
