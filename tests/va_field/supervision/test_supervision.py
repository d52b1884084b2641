from datetime import date
from uuid import uuid4

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from core.accounts.people import grant_role
from core.errors import Refusal
from core.models import User
from tests.factories import make_area, make_report, make_submission, make_user
from va_field.models import Death, Interview
from va_field.reports.visits import record_visit
from va_field.supervision.assignment import assign_interview
from va_field.supervision.forms import DeathFilter

API = "/api/v1/fieldwork/"
LIST = """id,name,area,sex,age,date_of_death,interviewer
1,Ama Mensah,N1,f,61,2024-03-14,ida
2,Kofi Boateng,N2,m,40,,
3,Yaw Owusu,S,m,70,2024-01-02,
4,Esi Addo,Atlantis,f,30,2024-01-02,
5,Abena Osei,N2,f,30,2024-01-02,ida
2,Somebody Else,N2,f,3,,
"""


def upload(text=LIST):
    return {"file": SimpleUploadedFile("list.csv", text.encode())}


def test_a_form_sent_twice_registers_one_death(team, client_of):
    form = {"id": "x", "name": "Ama", "sex": "female", "area": "N1", "interviewer": "ida"}
    for _ in range(2):
        assert client_of(team.boss).post("/fieldwork/deaths/new/", form).status_code == 302
    interview = Interview.objects.get()
    assert (interview.state, interview.interviewer) == ("to_do", team.ida)


def test_registering_keeps_to_the_supervisors_areas(team, api_of):
    death = {"id": "x", "name": "Ama", "area": "N1"}
    assert api_of(team.ida).post(f"{API}deaths/", death).status_code == 403
    assert api_of(team.outsider).post(f"{API}deaths/", death).status_code == 400
    assert api_of(team.boss).post(f"{API}deaths/", death).status_code == 201
    assert api_of(team.outsider).post(f"{API}deaths/", death | {"area": "S"}).status_code == 409
    assert api_of(team.outsider).get(f"{API}deaths/").json()["count"] == 0


def test_an_upload_keeps_good_rows_and_lists_the_others(team, api_of, client_of):
    page = client_of(team.boss).post("/fieldwork/deaths/import/", upload())
    assert "2 registered, 0 corrected, 0 unchanged, 4 rejected" in page.text
    again = api_of(team.boss).post(f"{API}deaths/import/", upload(), format="multipart").json()
    assert (again["created"], again["updated"], again["unchanged"]) == (0, 0, 2)
    rejected = [(row["row"], row["column"]) for row in again["rejected_rows"]]
    assert rejected == [(4, "area"), (5, "area"), (6, "interviewer"), (7, "id")]


def test_a_later_list_corrects_but_undoes_nothing(team, command, write):
    assert command("register_deaths", write(LIST))["created"] == 3
    ama, kofi, _ = Interview.objects.order_by("pk")
    assign_interview(actor=team.boss, interview=ama, interviewer=team.jon)
    assign_interview(actor=team.boss, interview=kofi, interviewer=team.jon)
    refusal = make_submission(submission_id=uuid4())
    record_visit(actor=team.jon, interview_id=kofi.uuid, outcome="refused", submission=refusal)

    later = LIST.replace("03-14", "03-15").replace("Yaw Owusu,S,m", "Akua Darko,S,f")
    done = command("register_deaths", write(later))
    assert (done["updated"], done["unchanged"], done["rejected"]) == (1, 1, 4)
    ama, kofi, yaw = Interview.objects.order_by("pk")
    assert (ama.death.date_of_death, ama.interviewer) == (date(2024, 3, 15), team.jon)
    assert (kofi.death.name, yaw.death.name) == ("", "Yaw Owusu")
    assert list(ama.former_interviewers.all()) == [team.ida]


def test_assigning_is_all_or_nothing(team, command, write, api_of, client_of):
    command("register_deaths", write(LIST.replace(",ida", ",")))
    north = Interview.objects.exclude(death__area=team.south)
    sent = {"interviews": [str(each.uuid) for each in north], "interviewer": "ida"}
    assert api_of(team.boss).post(f"{API}assignments/", sent).status_code == 400
    assert api_of(team.outsider).post(f"{API}assignments/", sent).status_code == 404
    assert not team.ida.interviews.exists()

    client = client_of(team.boss)
    client.post("/fieldwork/deaths/?area=N2", {"interviewer": "jon", "all_unassigned": ""})
    client.post("/fieldwork/deaths/", sent | {"interviews": north.get(death__area=team.n1).uuid})
    assert (team.ida.interviews.count(), team.jon.interviews.count()) == (1, 2)


def test_progress_adds_up_by_area_and_interviewer(team, command, write, api_of, client_of):
    command("register_deaths", write(LIST))
    report = make_report(team.ida, name="Ama")
    make_report(team.jon)
    Interview.objects.create(death=report.interview.death, is_reinterview=True, state="to_do")
    progress = api_of(team.boss).get(f"{API}progress/").json()

    def counts(rows):
        return {row["key"]: (row["unassigned"], row["to_do"], row["done"]) for row in rows}

    assert progress["total"]["deaths"] == 4
    assert counts(progress["by_area"]) == {"N1": (0, 1, 1), "N2": (1, 0, 0), None: (0, 0, 1)}
    assert counts(progress["by_interviewer"]) == {
        "ida": (0, 1, 1),
        "jon": (0, 0, 1),
        None: (1, 0, 0),
    }
    assert "1 re-interview</a> has no interviewer" in client_of(team.boss).get("/fieldwork/").text


def test_the_list_takes_no_more_queries_for_more_deaths(
    team, client_of, django_assert_max_num_queries
):
    for _ in range(30):
        make_report(team.ida, name="Ama")
    client = client_of(team.boss)
    with django_assert_max_num_queries(16):
        assert client.get("/fieldwork/deaths/?search=am").text.count("<bdi>Ama") == 30


def test_a_returned_report_is_open_until_it_is_corrected(team, api_of, client_of):
    interview = make_report(team.ida, id="r").interview
    url, comment = f"/reports/{interview.uuid}/return/", {"comment": "When did it begin?"}
    assert api_of(team.outsider).post(f"/api/v1{url}", comment).status_code == 404
    assert "Say what to correct" in client_of(team.boss).post(url, {"comment": " "}).text
    assert api_of(team.boss).post(f"/api/v1{url}", comment).status_code == 204
    assert Interview.objects.get(state="returned").return_comment == "When did it begin?"
    make_report(team.ida, id="r", narrative="It began in May.")
    assert Interview.objects.get().state == "done"


def test_a_supervisor_who_interviews_stays_blind(team, client_of, api_of):
    grant_role(actor=None, user=team.boss, role="interviewer", area=team.north)
    boss = type(team.boss).objects.get(pk=team.boss.pk)
    read, unread = (make_report(team.ida, name="Ama Mensah").interview for _ in range(2))
    client_of(boss).get(f"/reports/{read.uuid}/")
    first, second = (
        Interview.objects.create(death=death, is_reinterview=True, state="to_do")
        for death in Death.objects.order_by("pk")
    )
    for person in (team.ida, boss):
        with pytest.raises(Refusal, match="not be blind"):
            assign_interview(actor=boss, interview=first, interviewer=person)
    assert api_of(boss).get(f"{API}duplicates/").json()["count"] == 1

    assign_interview(actor=boss, interview=second, interviewer=boss)
    listed = api_of(boss).get(f"{API}deaths/").json()["results"]
    assert [each["uuid"] for each in listed] == [str(read.uuid)]
    assert api_of(boss).get(f"{API}duplicates/").json()["count"] == 0
    returned = client_of(boss).post(f"/reports/{unread.uuid}/return/", {"comment": "x"})
    assert returned.status_code == 404


def test_a_row_of_totals_is_no_death(command, write):
    done = command("register_deaths", write("id,name,area,age\n1,Ama,,61\nTotal,,,61\n"))
    assert (done["created"], done["rejected"]) == (1, 1)


@pytest.mark.parametrize("national", [True, False])
def test_the_filter_offers_those_who_left_while_they_hold_interviews(db, national):
    here, there = make_area(), make_area()
    stays, left, left_there, idle = (
        make_user("interviewer", area) for area in (here, here, there, here)
    )
    make_report(left)
    make_report(left_there)
    User.objects.filter(pk__in=[left.pk, left_there.pk, idle.pk]).update(is_active=False)
    form = DeathFilter({}, actor=make_user("supervisor", None if national else here))
    offered = set(form.fields["interviewer"].queryset)
    assert offered == ({stays, left, left_there} if national else {stays, left})


def test_progress_pages_its_interviewers_and_links_to_the_start_of_their_deaths(db, client_of):
    last = max((make_user("interviewer") for _ in range(101)), key=lambda user: user.username)
    client = client_of(make_user("supervisor"))
    link = f'href="/fieldwork/deaths/?interviewer={last.username}"'
    first, second = (client.get("/fieldwork/", {"page": page}).text for page in (1, 2))
    assert (first.count("?interviewer="), link in first) == (100, False)
    assert (second.count("?interviewer="), link in second) == (1, True)
