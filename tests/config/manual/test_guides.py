import re

import pytest
from django.urls import URLResolver, get_resolver

from config.manual import pages
from config.manual.guides import GUIDES, INTERVIEWERS_GUIDES
from tests.browser.screenshots import FOLDER, SCENES
from tests.factories import make_user
from tests.processes import ROOT

# Routes that answer with a file, a part of a page or a redirect, by namespace.
NOT_PAGES = {
    "": "health",
    "core": "home healthz session sign_out revoke_token",
    "administration": """remove_two_factor revoke_their_token download_areas area_suggestions
        people_template people_links deactivate reactivate remove_role""",
    "va_field": """tablet_manifest tablet_worker report_media revoke_tablet collect_retry openrosa
        openrosa_questionnaire openrosa_form openrosa_manifest openrosa_media pull_connection
        pause_connection dismiss_pull_problem serve_form withdraw_form remove_form""",
    "coding": """take_next icd10 discussion draft completed_work_csv take_back
        retire_practice_case""",
    "mortality": """table_csv table_xlsx table_json chart chart_download release_download
        verify_release withdraw_release public_download export_file remove_period life_table_csv
        years_lost_csv quality_panel""",
    "costing": """example run_again template inputs cancel newer_deaths report_html report_workbook
        progress results_csv method_template analysis_progress analysis_cancel analysis_inputs
        analysis_html analysis_workbook analysis_csv""",
}
API_ROUTE = re.compile(r"/api/|\b(?:GET|POST|PUT|PATCH|DELETE)\b|\bcurl\b|`\w[\w/{}-]*/`")


def url_names(patterns, namespace=""):
    for entry in patterns:
        if not isinstance(entry, URLResolver):
            yield from [f"{namespace}:{entry.name}"] if entry.name else []
        elif entry.namespace not in ("api", "manual"):
            yield from url_names(entry.url_patterns, entry.namespace or namespace)


def test_every_page_has_a_guide_and_every_entry_a_page():
    others = {f"{space}:{name}" for space, names in NOT_PAGES.items() for name in names.split()}
    assert set(url_names(get_resolver().url_patterns)) - others == set(GUIDES)


def test_every_entry_names_a_page_and_a_heading_of_the_manual():
    for entry in {*GUIDES.values(), *INTERVIEWERS_GUIDES.values()}:
        name, _, anchor = entry.partition("#")
        assert name in pages.files(), entry
        assert anchor in ["", *(heading.anchor for heading in pages.page(name).headings)], entry


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("address", "guide"),
    [("/sign-in/", "/manual/guides/signing-in#sign-in"), ("/no-such-page/", "/manual/")],
)
def test_the_header_links_to_the_guide(client, address, guide):
    assert re.findall(r'href="([^"]+)"[^>]*>Guide<', client.get(address).text) == [guide]


@pytest.mark.parametrize("role", ["interviewer", "supervisor"])
def test_a_shared_page_links_to_the_readers_own_guide(role, db, client_of):
    page = client_of(make_user(role)).get("/reports/").text
    assert re.findall(r'href="/manual/guides/(\w+)#[^>]*>Guide<', page) == [f"{role}s"]


def test_the_tablet_app_is_told_where_its_guide_is(client):
    guide = pages.url_of(GUIDES["va_field:tablet"])
    assert f'data-guide="{guide}"' in client.get("/field/").text


def test_no_guide_names_an_api_route():
    assert API_ROUTE.search((ROOT / "docs/reference/api.md").read_text(encoding="utf-8"))
    for guide in [ROOT / "docs/tutorial.md", *ROOT.glob("docs/guides/*.md")]:
        assert API_ROUTE.findall(guide.read_text(encoding="utf-8")) == [], guide.name


def test_the_pictures_shown_are_those_that_the_script_makes():
    shown = {
        (page.parent / address).resolve()
        for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
        for address in re.findall(r"!\[[^\]]*\]\(([^)]+)\)", page.read_text(encoding="utf-8"))
    }
    assert shown == {FOLDER / f"{name}.png" for name in SCENES} == set(FOLDER.iterdir())


def test_the_pictures_stay_small():
    assert sum(picture.stat().st_size for picture in FOLDER.iterdir()) < 1_500_000
