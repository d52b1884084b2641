from collections import Counter
from datetime import timedelta

import pytest
from django.conf import settings
from django.core.management import CommandError
from django.urls import reverse
from django.utils import timezone

from core.audit import audit
from core.models import Programme, User
from tests.coding.workflow.test_concurrency import at_once
from tests.factories import make_area, make_report, make_user
from va_field import tasks
from va_field.models import Death, Draw, Interview, InterviewState
from va_field.reinterviews.allocation import allocate_reinterviews
from va_field.reinterviews.draws import draw_reinterviews
from va_field.supervision.assignment import unassigned_reinterviews

pytestmark = pytest.mark.django_db
REINTERVIEWS = Interview.objects.filter(is_reinterview=True)


@pytest.fixture
def imported(command, write):
    def import_reports(**numbers):
        rows = [
            f"{who}{i},Kofi {i},male,60,2024-03-14,Fever.,{'' if who == 'nobody' else who}"
            for who, number in numbers.items()
            for i in range(number)
        ]
        header = "id,name,sex,age,date_of_death,narrative,interviewer"
        command("import_reports", write("\n".join([header, *rows])))

    return import_reports


def test_an_empty_programme_draws_nothing(command):
    result = command("draw_reinterviews")
    assert (result["eligible"], result["selected"], result["by_interviewer"]) == (0, 0, [])
    with pytest.raises(CommandError, match="Run draw_reinterviews first"):
        command("repeat_draw")


def test_imported_reports_are_drawn_once_and_topped_up(command, imported):
    imported(ama=60, kofi=40, nobody=20)
    first = command("draw_reinterviews")
    assert first["by_interviewer"] == [
        {"interviewer": None, "eligible": 20, "selected": 1},
        {"interviewer": "ama", "eligible": 60, "selected": 3},
        {"interviewer": "kofi", "eligible": 40, "selected": 2},
    ]
    assert (first["eligible"], first["selected"], first["unassigned"]) == (120, 6, 6)
    assert command("draw_reinterviews") == first | {"newly_selected": 0, "draw": None}

    imported(esi=1)
    assert command("draw_reinterviews")["selected"] == 7
    Programme.objects.update(reinterview_percent=10)
    assert command("draw_reinterviews")["selected"] == REINTERVIEWS.count() == 13
    assert len(set(Draw.objects.values_list("seed"))) == 3


def test_deaths_without_a_report_and_duplicates_are_not_eligible(command):
    kept, duplicate = make_report().interview.death, make_report().interview.death
    Death.objects.filter(pk=duplicate.pk).update(duplicate_of=kept)
    waiting = Death.objects.create(source=kept.source, external_id="registered")
    Interview.objects.create(death=waiting, state=InterviewState.TO_DO)
    assert command("draw_reinterviews")["eligible"] == 1
    assert REINTERVIEWS.get().death == kept


def test_an_auditor_repeats_a_draw_and_notices_tampering(command, imported):
    imported(ama=200)
    number = command("draw_reinterviews")["draw"]
    drawn = Interview.objects.filter(death__in=REINTERVIEWS.values("death"), is_reinterview=False)
    expected = sorted(drawn.values_list("pk", flat=True))
    imported(kofi=40)
    command("draw_reinterviews")
    assert command("repeat_draw", number)["chosen"] == expected

    REINTERVIEWS.latest("pk").delete()
    with pytest.raises(CommandError, match="without a re-interview: 1"):
        command("repeat_draw")
    Draw.objects.update(seed="chosen to suit")
    with pytest.raises(CommandError, match="does not repeat"):
        command("repeat_draw", number)


@pytest.mark.django_db(transaction=True)
def test_simultaneous_runs_select_once(imported):
    imported(ama=100)
    make_user("interviewer")
    given = at_once(lambda _: (draw_reinterviews(), allocate_reinterviews())[1], range(4))
    assert (Draw.objects.count(), REINTERVIEWS.count(), sum(given)) == (1, 5, 5)


def test_the_schedule_draws_daily_and_retries_allocation_every_time(imported):
    scheduled = {entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()}
    assert {tasks.arrange_reinterviews.name, tasks.find_copied_narratives.name} <= scheduled
    imported(ama=20)
    tasks.arrange_reinterviews()
    imported(kofi=20)
    taker = make_user("interviewer")
    tasks.arrange_reinterviews()
    assert REINTERVIEWS.get().interviewer == taker
    Draw.objects.update(drawn_at=timezone.now() - timedelta(hours=25))
    tasks.arrange_reinterviews()
    assert REINTERVIEWS.count() == 2


def test_only_an_active_stranger_who_covers_the_area_gets_it():
    region = make_area()
    village = make_area(parent=region)
    first, former, reader, twin, left = (make_user("interviewer", village) for _ in range(5))
    make_user("interviewer", make_area())
    report = make_report(first, name="Yaw Mensah")
    report.interview.former_interviewers.add(former)
    duplicate = make_report(twin, name="Yaw Mensa").interview.death_id
    Death.objects.filter(pk=duplicate).update(duplicate_of=report.interview.death)
    audit(reader, "narrative.read", report)
    User.objects.filter(pk=left.pk).update(is_active=False)
    draw_reinterviews()
    assert allocate_reinterviews() == 0

    stranger = make_user("interviewer", region)
    assert allocate_reinterviews() == 1
    assert REINTERVIEWS.get().interviewer == stranger

    User.objects.filter(pk=stranger.pk).update(is_active=False)
    successor = make_user("interviewer", village)
    allocate_reinterviews()
    assert REINTERVIEWS.get().interviewer == successor
    assert list(REINTERVIEWS.get().former_interviewers.all()) == [stranger]


def test_the_least_loaded_interviewer_gets_the_next(imported):
    imported(ama=60)
    busy = make_user("interviewer")
    draw_reinterviews()
    allocate_reinterviews()
    idle = make_user("interviewer")
    imported(kofi=100)
    draw_reinterviews()
    allocate_reinterviews()
    assert Counter(each.interviewer for each in REINTERVIEWS.all()) == {busy: 4, idle: 4}


def test_the_supervisor_is_told_and_assigns(client_of, api_of):
    area = make_area()
    first, supervisor = make_user("interviewer", area), make_user("supervisor", area)
    outsider = make_user("supervisor", make_area())
    make_report(first, name="Yaw Mensah")
    draw_reinterviews()
    client, page = client_of(supervisor), reverse("va_field:reinterviews")
    assert "Nobody else covers this area" in client.get(page).text
    assert "Yaw Mensah" not in client_of(outsider).get(page).text
    assert client_of(first).get(page).status_code == 403
    [row] = api_of(supervisor).get("/api/v1/reinterviews/unassigned/").json()["results"]

    second = {"interviewer": make_user("interviewer", area).username}
    endpoint = f"/api/v1/reinterviews/{row['interview']}/assign/"
    assert api_of(outsider).post(endpoint, second).status_code == 404
    assert api_of(supervisor).post(endpoint, {"interviewer": first.username}).status_code == 400
    client.post(reverse("va_field:assign_reinterview", args=[row["interview"]]), second)
    assert REINTERVIEWS.get().interviewer.username == second["interviewer"]
    assert not unassigned_reinterviews(supervisor)
