import csv
import re
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.fixtures import serious_axe_findings, sign_in, watch
from tests.factories import PASSWORD

pytestmark = pytest.mark.browser

AREAS = "code,name,parent,area_type\nN,North,,\nN1,Hill,N,rural\nN2,Port,N,urban\nX,Lost,Q,\n"
PEOPLE = """username,name,role,area,languages
doctor,A physician,physician,all,"English, Krio"
visitor,An interviewer,interviewer,N1,
nurse,A nurse,nurse,N1,
"""


def test_a_first_run_leads_from_the_printed_link_to_a_working_programme(
    installation, browser, write
):
    faults = []
    page = browser.new_page(base_url=installation.url)
    watch(page, faults)

    def look():
        assert serious_axe_findings(page) == []

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def follow(name):
        page.get_by_role("link", name=name, exact=True).click()
        page.wait_for_load_state()

    def upload(text, rejection):
        page.get_by_label("File").set_input_files(write(text))
        press("Preview")
        expect(page.get_by_text(rejection)).to_be_visible()
        look()
        press("Import the accepted rows")
        expect(page.get_by_role("heading", name="Imported table.csv")).to_be_visible()

    installation.options["stderr"] = subprocess.PIPE
    with installation.serving("serve", "--no-worker") as server:
        link = next(line for line in server.stderr if "/first-run/" in line).strip()
        page.goto("/")
        expect(page.get_by_text("There is no administrator yet")).to_be_visible()
        page.goto(link)
        look()
        page.get_by_label("Your name").fill("The administrator")
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password", exact=True).fill(PASSWORD)
        page.get_by_label("Password again").fill(PASSWORD)
        press("Create account")
        expect(page.get_by_text("To do")).to_have_count(4)
        look()

        follow("Import areas")
        upload(AREAS, "There is no area 'Q'")
        follow("Next: people")
        upload(PEOPLE, "'nurse' is not a role")
        with page.expect_download() as download:
            press("Download set-password links")
        lines = Path(download.value.path()).read_text("utf-8-sig").splitlines()
        links = {row["username"]: row["link"] for row in csv.DictReader(lines)}

        follow("Next: languages")
        page.get_by_label("The programme's languages").fill("English, Krio")
        press("Save languages")
        expect(page.get_by_role("row", name="Krio")).to_contain_text("1 with no password yet")
        look()
        follow("Next: settings")
        look()
        page.get_by_label("Name of the programme").fill("A synthetic survey")
        press("Save settings")
        # People and languages stay to do until people have chosen their passwords.
        expect(page.get_by_text("Done", exact=True)).to_have_count(2)
        expect(page.get_by_text("yet to choose a password")).to_be_visible()

        follow("Areas")
        follow("North")
        look()
        follow("People")
        look()
        follow("visitor")
        page.get_by_label("Area", exact=True).fill("por")
        expect(page.locator("datalist option")).to_have_attribute("value", "N2")
        look()
        press("Sign out")

        assert page.goto(link).status == 409
        page.goto(links["doctor"])
        for field in page.locator("[type=password]").all():
            field.fill(PASSWORD)
        page.locator("main button").click()
        sign_in(page, "doctor", PASSWORD)
        expect(page).to_have_url(re.compile("/coding/"))
    assert faults == []
