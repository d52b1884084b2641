"""One death, from the family's words to its cost, on a real server with a real worker."""

import pytest
from playwright.sync_api import expect

from tests.browser.fixtures import serious_axe_findings, sign_in, watch

pytestmark = [pytest.mark.browser, pytest.mark.process]

NARRATIVE = "He smoked for forty years. He coughed blood for months and grew very thin."
STUDY = {
    "settings": "setting,value\nname,One death\nyear,2024\ncurrency,USD\nmortality_source,field\n",
    "relative_risks": "cause,icd10,sex,age,ever\nLung cancer,C33-C34,male,35+,11\n",
    "prevalence": "sex,age,ever_pct\nmale,35+,40\n",
    "life_expectancy": "sex,age,years\nmale,55-59,20\n",
    "pvle": "sex,age,pvle\nmale,55-59,9000\n",
}


def code(page, icd10, keywords):
    page.goto("/coding/")
    page.get_by_role("button", name="Take next case").click()
    expect(page.get_by_text(NARRATIVE)).to_be_visible()
    seen = page.content()
    page.get_by_label("Underlying cause").fill(icd10)
    page.get_by_label("Keywords", exact=True).last.fill(keywords)
    assert serious_axe_findings(page) == []
    page.get_by_role("button", name="Submit and stop").click()
    page.get_by_role("heading", name="Worklist").wait_for()
    return seen


def stat(page, label):
    return page.locator(".stats div").filter(has_text=label).locator("dd")


@pytest.mark.usefixtures("migrated")
def test_a_death_goes_from_report_to_cost(installation, browser, write):
    roles = {"field": "interviewer", "first": "physician", "second": "physician", "an": "analyst"}
    accounts = [installation.run("add_user", name, "--role", role) for name, role in roles.items()]
    population = write("year,sex,age,population\n2024,male,55-59,2000\n")
    installation.run("import_population", population, "--source", "field")

    with installation.serving("serve"):
        faults, pages = [], [browser.new_page(base_url=installation.url) for _ in accounts]
        for page, account in zip(pages, accounts, strict=True):
            watch(page, faults)
            sign_in(page, account["username"], account["password"])
        interviewer, first, second, analyst = pages

        interviewer.goto("/reports/new/")
        interviewer.get_by_label("Name").fill("Synthetic Name")
        interviewer.get_by_label("Male", exact=True).check()
        interviewer.get_by_label("Age", exact=True).fill("58")
        interviewer.get_by_label("Date of death").fill("2024-03-14")
        interviewer.get_by_label("What happened").fill(NARRATIVE)
        interviewer.get_by_role("button", name="Submit report").click()
        expect(interviewer.get_by_text("The report is stored.")).to_be_visible()

        assert "Synthetic Name" not in code(first, "C34", "long smoking history")
        assert "long smoking history" not in code(second, "A16", "haemoptysis")
        assert "haemoptysis" in code(first, "C34", "no fever")
        assert "long smoking history" in code(second, "C34.9", "no fever")

        # One death in 2,000 person-years is 50 per 100,000.
        analyst.goto("/mortality/?by=sex&by=age&by=cause")
        expect(analyst.get_by_role("row").filter(has_text="C34")).to_contain_text("50.0")

        analyst.goto("/costing/new/")
        files = [write(text, f"{name}.csv") for name, text in STUDY.items()]
        analyst.get_by_label("Study files").set_input_files(files)
        analyst.get_by_role("button", name="Start study").click()

        # x = 0.4 × (11 − 1) = 4, so the SAF is 4/5: 0.8 deaths, 0.8 × 20 years, 0.8 × 9,000.
        expect(stat(analyst, "Attributable deaths")).to_contain_text("0.8", timeout=90_000)
        expect(stat(analyst, "Years")).to_contain_text("16")
        expect(stat(analyst, "SAMC")).to_contain_text("7,200")
        assert faults + serious_axe_findings(analyst) == []
