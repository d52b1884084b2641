from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from core.accounts.people import grant_role
from core.ages import parse_age
from core.models import AuditEvent
from mortality.exports.actions import delete_expired
from mortality.exports.records import coarse_age
from mortality.models import Export
from tests.factories import make_area, make_report, make_user

pytestmark = pytest.mark.django_db
EXPORTS = "/api/v1/mortality/exports/"


def lines_of(response):
    return b"".join(response.streaming_content).decode("utf-8-sig").splitlines()


@pytest.fixture
def north():
    north = make_area("N")
    village, interviewer = make_area("N1", north, "rural"), make_user("interviewer")
    for smoking in ("never", "current"):
        make_report(
            interviewer,
            id="edited",
            age="103",
            area=village,
            name="Ama",
            smoking=smoking,
            narrative=f"Ama: {smoking} smoker.",
        )
    make_report(interviewer, age="58", area=village, smokeless="former")
    make_report(interviewer, age="30", area=make_area("S"))
    return north


@pytest.fixture
def exported(north, api_of, run_jobs, monkeypatch):
    monkeypatch.setattr("mortality.exports.records.BATCH", 1)
    user = make_user("researcher", north)
    grant_role(actor=None, user=user, role="analyst")
    with run_jobs():
        url = f"{EXPORTS}{api_of(user).post(EXPORTS, {'kind': 'records'}).json()['id']}/"
    return user, url


@pytest.mark.parametrize(
    ("recorded", "shown"),
    [
        *(("3 days", "0-27 days"), ("5 months", "28 days-11 months"), ("0", "0"), ("84", "80-84")),
        *(("85", "85+"), ("80-89", "80+"), ("12-49", "10-49"), ("unknown", "unknown")),
    ],
)
def test_ages_are_widened_and_top_coded(recorded, shown):
    age = parse_age(recorded)
    assert coarse_age(age.start, age.end) == shown


def test_records_are_coarse_scoped_and_audited(exported, api_of):
    user, url = exported
    status = api_of(user).get(url).json()
    assert (status["state"], status["percent"]) == ("done", 100)
    assert lines_of(api_of(user).get(f"{url}file/")) == [
        "year,area,area_type,sex,age,stillbirth,icd10,smoking,smokeless",
        "2024,N,rural,male,55-59,no,,,former",
        "2024,N,rural,male,85+,no,,current,",
    ]
    actions = AuditEvent.objects.filter(actor=user).values_list("action", flat=True)
    assert {"export.requested", "export.records", "export.downloaded"} <= set(actions)


def test_a_coded_death_carries_its_final_cause(command, write, tmp_path):
    command("import_codings", write("id,sex,age,code_1,code_2,year\n7,f,61,C34,C34,2023\n"))
    command("export", "records", tmp_path / "r.csv")
    assert (tmp_path / "r.csv").read_text().splitlines()[1:] == ["2023,,,female,60-64,no,C34,,"]


def test_a_file_is_its_authors_while_their_role_lasts(exported, api_of):
    user, url = exported
    assert api_of(make_user("researcher")).get(f"{url}file/").status_code == 404
    assert api_of(make_user("analyst")).post(EXPORTS, {"kind": "records"}).status_code == 403
    elsewhere = {"kind": "records", "settings": {"area": "S"}}
    assert api_of(user).post(EXPORTS, elsewhere).status_code == 404
    user.grants.filter(role="researcher").update(area=make_area())
    assert api_of(user).get(f"{url}file/").status_code == 404


def test_a_file_is_deleted_after_a_week(exported):
    name = Export.objects.get().file.name
    delete_expired()
    assert default_storage.exists(name)
    Export.objects.update(created_at=timezone.now() - timedelta(days=7))
    delete_expired()
    assert not default_storage.exists(name)


def test_an_unfinished_export_has_no_file(north, api_of):
    api = api_of(make_user("analyst"))
    started = api.post(EXPORTS, {"kind": "table", "settings": {"year": 2024}}).json()
    assert api.get(f"{EXPORTS}{started['id']}/file/").status_code == 409
    assert api.post(EXPORTS, {"kind": "table", "settings": {"yaer": 2024}}).status_code == 400
