import json
import sqlite3
from contextlib import closing

import pytest

from core.roles import ROLES
from tests.browser.fixtures import serious_axe_findings, sign_in, watch
from tests.processes import Installation

pytestmark = [pytest.mark.process, pytest.mark.browser]


def test_the_demo_serves_every_role_and_leaves_real_data_alone(tmp_path, browser):
    real = tmp_path / "real.sqlite3"
    demo = Installation(tmp_path, DATABASE_URL=f"sqlite:///{real}")
    with demo.serving("demo", "--format", "json") as process:
        printed = json.loads(process.stdout.readline())
        accounts = {account["role"]: account for account in printed["accounts"]}
        assert (printed["url"], set(accounts)) == (demo.url, set(ROLES))

        faults = []
        for account in accounts.values():
            page = browser.new_page(base_url=demo.url)
            watch(page, faults)
            sign_in(page, account["username"], account["password"])
            for link in page.locator("nav[aria-label=Main] a").evaluate_all(
                "l => l.map(a => a.href)"
            ):
                assert page.goto(link).ok
                faults += serious_axe_findings(page)
        with page.expect_popup() as opened:
            page.get_by_role("link", name="Guide", exact=True).click()
        page.goto(opened.value.url)
        assert page.locator("article img").first.evaluate("image => image.naturalWidth")
        faults += serious_axe_findings(page)
        page.goto("/api/docs/")
        page.get_by_placeholder("Filter by tag").fill("reports")
        page.get_by_text("/api/v1/reports/").first.wait_for()
        assert faults == []

    assert not real.exists()
    with closing(sqlite3.connect(tmp_path / "home/demo/causeway.sqlite3")) as database:
        stages = dict(database.execute("SELECT stage, count(*) FROM coding_case GROUP BY stage"))
        assert set(stages) == {"independent", "reconciliation", "adjudication", "final"}
        assert sum(stages.values()) > 2000
        assert database.execute("SELECT state FROM core_job").fetchall() == [("done",)]

    again = demo.run("demo", "--no-serve")["accounts"]
    assert len({a["password"] for a in again + printed["accounts"]}) == 2 * len(again)
