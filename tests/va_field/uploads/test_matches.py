"""Seeing, changing and undoing matches, and placing the deaths that have no area."""

from importlib import import_module
from io import StringIO
from uuid import uuid4

import pytest
from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from coding.models import Review
from config.administration.people import import_people
from core.accounts.people import add_user
from core.models import Area, AuditEvent, User
from core.tables import NamedBytes
from tests.factories import make_area, make_user
from tests.va_field.odk.stand_ins import SECRET, Central
from va_field.erasure.actions import erase_death
from va_field.intake.files import import_file
from va_field.intake.matches import change_match, match, matches, undo_match, unmatched
from va_field.intake.placements import place, unplace
from va_field.models import Death, Interview, Placement, RefusedInterview, Report, Unmatched
from va_field.odk.pulls.connections import add_connection
from va_field.reinterviews.allocation import add_directions
from va_field.reports.choices import choose_version
from va_field.reports.versions import settle_facts
from va_field.supervision.edits import edit_death

pytestmark = pytest.mark.django_db
upgrade = import_module("va_field.migrations.0011_earlier_matches")
HEADER = "KEY,Id10013,Id10019,Id10010,district,Id10476\n"
PLAIN = "id,sex,age,date_of_death,narrative,area,interviewer\n"
MATCHING, PLACING = "/import/matching/", "/import/placing/"


@pytest.fixture
def load(write):
    def loaded(*rows, actor=None):
        """Each row is its id, then `place`, `by`, `story` and `consent` where they differ."""
        usual = {"consent": "yes", "sex": "male", "by": "Ama", "place": "Bo", "story": "Ill"}
        rows = [(row, {}) if isinstance(row, str) else row for row in rows]
        lines = [",".join([key, *(usual | more).values()]) for key, more in rows]
        return import_file(actor=actor, file=write(HEADER + "\n".join(lines)), source_name="field")

    return loaded


@pytest.fixture
def boss():
    return make_user("supervisor")


@pytest.fixture
def north():
    return make_area("N")


@pytest.fixture
def south():
    return make_area("S")


REFUSAL = {"consent": "no"}


def named(text):
    return Unmatched.objects.get(name=text).pk


def areas():
    records = (model.objects.all() for model in (Death, RefusedInterview))
    return {k: v for each in records for k, v in each.values_list("external_id", "area__code")}


def holders():
    return dict(Interview.objects.values_list("death__external_id", "interviewer__username"))


def chosen(*ids):
    return {
        "interviews": Interview.objects.filter(death__external_id__in=ids),
        "refusals": RefusedInterview.objects.filter(external_id__in=ids),
    }


def test_undoing_a_match_moves_back_what_it_placed_and_nothing_else(load, boss, north, south):
    load("a", "edited", "corrected", "by hand", ("r", REFUSAL), ("own", {"place": "N"}))
    load("local", actor=make_user("supervisor", south))
    match(actor=boss, unmatched_id=named("Bo"), area=north)
    load("later", ("r2", REFUSAL), ("a", {"story": "Very ill"}), ("edited", {"place": "N"}))
    place(actor=boss, area=north, **chosen("by hand"))
    for area in (south, north):
        settle_facts(Death.objects.get(external_id="corrected"), {"area_id": area.pk})
    [seen] = matches(boss)
    assert (seen.matched_by, seen.deaths, seen.refusals) == (boss, 3, 2)

    undo_match(actor=boss, match_id=seen.pk)

    load("last")
    stay = dict.fromkeys(("edited", "corrected", "by hand", "own"), "N")
    assert areas() == dict.fromkeys(("a", "later", "last", "r", "r2")) | stay | {"local": "S"}
    assert Review.objects.filter(area=north).count() == 2 * len(stay)
    assert Report.objects.get(is_current=True, narrative="Very ill").area is None
    assert (unmatched(boss).get(kind="area").reports, list(matches(boss))) == (6, [])


def test_a_changed_match_can_still_be_undone(load, boss, north, south, client_of):
    load("a", ("r", REFUSAL))
    client, page = client_of(boss), reverse("va_field:match", args=[named("Bo")])
    client.post(MATCHING, {"pk": named("Bo"), "area": "N"})
    for listing in (MATCHING, reverse("va_field:matches") + "?name=bO"):
        assert page in client.get(listing).text
    assert "1 death and 1 refusal" in client.get(page).text
    assert "no area called" in client.post(page, {"area": "X"}).text
    client.post(page, {"area": "S"})
    load("b")
    assert set(areas().values()) == {"S"}
    client.post(page, {"undo": ""})
    assert set(areas().values()) == {None}
    trail = AuditEvent.objects.filter(actor=boss, action__contains="match").order_by("pk")
    assert [each.action for each in trail] == ["name.matched", "match.changed", "match.undone"]


def test_an_interviewers_match_is_changed_and_undone_by_the_api(load, boss, api_of):
    one, two = (make_user("interviewer", username=name) for name in ("one", "two"))
    load("a", "reassigned", ("own", {"by": "one"}))
    api, url = api_of(boss), f"/api/v1/matches/{named('Ama')}/"
    match(actor=boss, unmatched_id=named("Ama"), user=one)
    load("later")
    chosen("reassigned")["interviews"].update(interviewer=make_user("interviewer", username="3"))
    [seen] = api.get("/api/v1/matches/").json()["results"]
    assert seen == api.get(url).json()
    assert (seen["interviewer"], seen["matched_by"], seen["deaths"]) == ("one", boss.username, 2)
    stay = {"reassigned": "3", "own": "one"}
    assert api.put(url, {"interviewer": two.username}).status_code == 204
    assert holders() == {"a": "two", "later": "two"} | stay
    assert [api.delete(url).status_code for _ in range(2)] == [204, 404]
    assert holders() == {"a": "Ama", "later": "Ama"} | stay


def test_a_match_is_changed_only_by_someone_who_covers_all_that_it_moves(load, boss, north, south):
    local, far = make_user("supervisor", north), make_user("supervisor", make_area("E"))
    load("a", actor=make_user("supervisor", south))
    load(("b", {"place": "S"}))
    match(actor=boss, unmatched_id=named("Bo"), area=north)
    match(actor=boss, unmatched_id=named("Ama"), user=make_user("interviewer"))
    assert not matches(far)
    assert [each.deaths for each in matches(local)] == [1, 1]
    with pytest.raises(PermissionDenied, match="outside your areas"):
        undo_match(actor=local, match_id=named("Ama"))
    with pytest.raises(PermissionDenied, match="an area that is not yours"):
        undo_match(actor=local, match_id=named("Bo"))
    with pytest.raises(PermissionDenied):
        change_match(actor=local, match_id=named("Bo"), area=south)
    assert areas() == {"a": "N", "b": "S"}


def test_choosing_an_earlier_version_keeps_a_changed_match(load, boss, north, south):
    load("a")
    match(actor=boss, unmatched_id=named("Bo"), area=north)
    load(("a", {"story": "Ill for long"}))
    change_match(actor=boss, match_id=named("Bo"), area=south)
    choose_version(actor=boss, interview=Interview.objects.get(), version=1, latest_version=2)
    assert areas() == {"a": "S"}


def test_a_new_account_or_area_is_only_suggested(load, boss, client_of, api_of):
    load("a")
    people = NamedBytes("people.csv", b"username,role,area\nama,interviewer,all\n")
    assert import_people(actor=None, file=people).counts["created"] == 1
    make_area("BO")
    done = load("b")
    assert (done.unmatched_areas, done.unmatched_interviewers) == ({"Bo"}, {"Ama"})
    assert (set(areas().values()), set(holders().values())) == ({None}, {"Ama (imported)"})
    listed = api_of(boss).get("/api/v1/unmatched/").json()["results"]
    assert [(each["reports"], each["suggested"]) for each in listed] == [(2, "BO"), (2, "ama")]

    client, shown = client_of(boss), [f"{each['id']} {each['suggested']}" for each in listed]
    assert "Match these 2 as suggested" in client.get(MATCHING).text
    assert "have changed" in client.post(MATCHING, {"suggested": [f"{named('Bo')} N"]}).text
    assert "will mean" in client.post(MATCHING, {"suggested": shown, "ask": ""}).text
    assert not matches(boss)
    client.post(MATCHING, {"suggested": shown})
    assert (set(areas().values()), set(holders().values())) == ({"BO"}, {"ama"})


def test_a_plain_table_follows_matches_and_moving_a_death_is_no_edit(
    load, boss, north, south, command, write
):
    load("a")
    file = write(PLAIN + "p,M,50,,Fell,Bo,Ama\n")
    bare = write("id,sex,age,date_of_death,narrative\nq,F,9,,Fever\n", "bare.csv")
    assert [command("import_reports", each)["no_area"] for each in (file, bare)] == [1, 1]
    assert Area.objects.count() == 2
    match(actor=boss, unmatched_id=named("Bo"), area=north)
    match(actor=boss, unmatched_id=named("Ama"), user=make_user("interviewer"))
    place(actor=boss, area=south, **chosen("q"))
    assert [command("import_reports", each)["unchanged"] for each in (file, bare)] == [1, 1]
    command("import_reports", write(PLAIN + "p2,M,50,,Fell,Bo,Ama\n"))
    assert areas() == {"a": "N", "p": "N", "p2": "N", "q": "S"}
    for name in matches(boss):
        undo_match(actor=boss, match_id=name.pk)
    assert (areas()["p2"], holders()["p2"]) == (None, "Ama")


def test_a_supervisors_placing_outlasts_edits_and_matches_until_taken_back(
    load, boss, north, south
):
    load("a", "b", ("r", REFUSAL))
    place(actor=boss, area=south, **chosen("a", "b", "r"))
    assert unplace(actor=boss, **chosen("b")) == 1
    match(actor=boss, unmatched_id=named("Bo"), area=north)
    load(("a", {"story": "Very ill"}), ("r", REFUSAL))
    assert areas() == {"a": "S", "b": "N", "r": "S"}
    assert unplace(actor=boss, **chosen("a", "b", "r")) == 2
    assert set(areas().values()) == {"N"}
    undo_match(actor=boss, match_id=named("Bo"))
    assert set(areas().values()) == {None}


def test_deaths_with_no_area_are_found_and_placed(load, boss, north, south, client_of, api_of):
    load("a", "b", ("c", {"place": "", "by": "Kofi"}), ("r", REFUSAL), ("s", {"place": "S"}))
    client, api, url = client_of(boss), api_of(boss), "/api/v1/placements/"
    listed = api.get(url).json()["results"]
    assert [(each["id"], each["place"]) for each in listed] == [
        ("a", "Bo"),
        ("b", "Bo"),
        ("c", None),
    ]
    local, first = api_of(make_user("supervisor", north)), {"interviews": [listed[0]["interview"]]}
    assert local.get(url).json()["results"] == []
    assert local.post(url, first | {"area": "N"}).status_code == 400

    assert "Tick at least one" in client.post(PLACING, {"area": "N"}).text
    asking = client.post(f"{PLACING}?search=kofi", {"area": "N", "ask": ""})
    assert "Place 1 death in" in asking.text
    client.post(f"{PLACING}?search=kofi", dict(asking.context["fields"]))
    [refusal] = api.get(url, {"kind": "refusals"}).json()["results"]
    both = first | {"refusals": [refusal["refusal"]]}
    assert api.post(url, both | {"area": "S"}).json() == {"moved": 2}
    assert areas() == {"a": "S", "b": None, "c": "N", "r": "S", "s": "S"}
    for kind, count in (("deaths", 2), ("refusals", 1)):
        assert client.get(PLACING, {"placed": "on", "kind": kind}).text.count("placed by") == count
    assert api.post(f"{url}take-back/", both).json() == {"moved": 2}
    ticked = chosen("c")["interviews"].get().pk
    client.post(f"{PLACING}?placed=on", {"ticked": ticked, "take_back": ""})
    assert areas() == dict.fromkeys("abcr") | {"s": "S"}


def test_the_command_and_the_upload_warn_of_deaths_with_no_area(
    boss, north, command, write, client_of
):
    text = HEADER + "a,yes,male,,,Ill\nb,yes,male,,Bo,Ill\nc,yes,male,,N,Ill\nr,no,,,,\n"
    warning, client = "2 deaths and 1 refused interview have no area.", client_of(boss)
    file = SimpleUploadedFile("va.csv", text.encode())
    page = client.post(reverse("va_field:uploads"), {"file": file, "source": "field"}, follow=True)
    assert warning in page.text
    assert (
        warning in client.post(page.request["PATH_INFO"], {"action": "confirm"}, follow=True).text
    )
    done = command("import_reports", write(text))
    assert (done["no_area"], done["warnings"][0].startswith(warning)) == (2, True)


def test_a_pull_warns_of_deaths_with_no_area(boss, client_of):
    server, told = Central(), StringIO()
    try:
        place = {"name": "va", "kind": server.kind, "url": server.url, "project": 1, "form": "va"}
        add_connection(actor=None, email="a@example.org", secret=SECRET, **place)
        server.add(1)
        call_command("pull", stdout=StringIO(), stderr=told)
    finally:
        server.http.shutdown()
        server.http.server_close()
    assert "1 death has no area" in told.getvalue()
    assert (
        "1 of its deaths has no area" in client_of(boss).get(reverse("va_field:connections")).text
    )


def test_what_an_earlier_release_matched_is_traced_where_answers_tell(
    load, boss, north, south, command, write
):
    load("a", ("own", {"place": "N", "by": ""}))
    load("local", actor=make_user("supervisor", south))
    command("import_reports", write(PLAIN + "p,M,50,,Fell,Bo,Ama\nk,M,50,,Fell,,Kofi\n"))
    match(actor=boss, unmatched_id=named("Bo"), area=north)
    # As 0.1.0 left things: no placements, Kofi not listed, and Ama's stand-in made an account.
    Placement.objects.all().delete()
    Unmatched.objects.update(matched_by=None, matched_at=None)
    Unmatched.objects.filter(name="Kofi").delete()
    User.objects.filter(username="Ama").update(named_only=False, is_active=True)

    for step in upgrade.Migration.operations:
        step.code(apps, None)

    found = {each.name: (each.matched_by, each.deaths, each.untraced) for each in matches(boss)}
    assert found == {"Bo": (boss, 2, 1), "Ama": (None, 2, 1)}
    for name in matches(boss):
        undo_match(actor=boss, match_id=name.pk)
    assert areas() == {"a": None, "local": "S", "own": "N", "p": "N", "k": None}
    assert (holders()["a"], holders()["p"]) == ("Ama (imported)", "Ama")
    add_user(actor=None, username="kofi", password=None, role="interviewer")
    assert {each.name for each in unmatched(boss)} == {"Bo", "Ama", "Kofi"}


def test_an_address_that_was_matched_is_erased_with_its_last_family(boss, north, command, write):
    rows = "a,male,1 Mill Lane,\nb,male,1 Mill Lane,\nc,male,,Bo\n"
    command("import_reports", write("KEY,Id10019,Id10055,district\n" + rows))
    for name in unmatched(boss):
        match(actor=boss, unmatched_id=name.pk, area=north)
    for key, left in (("a", "1 Mill Lane"), ("c", "1 Mill Lane"), ("b", "Details erased")):
        erase_death(actor=boss, death=Death.objects.get(external_id=key))
        assert {each.name: each.deaths for each in matches(boss)} == {left: 2, "Bo": 1}
    assert not Unmatched.objects.filter(key__contains="mill")


def test_the_menu_stays_on_field_work(boss, client_of):
    client = client_of(boss)
    for route in ("uploads", "matching", "placing", "refusals", "collect", "tablets", "reports"):
        assert (
            client.get(reverse(f"va_field:{route}")).context["menu_current"].label == "Field work"
        )


def test_an_edited_death_still_follows_its_match(load, boss, north, south, client_of):
    load("a", "b", "c")
    a, b, c = Interview.objects.order_by("pk")
    client = client_of(boss)
    edit_death(actor=boss, interview=a, changes={"address": "Mill"})
    assert "waits for a match" in client.get(reverse("va_field:edit_death", args=[a.uuid])).text
    match(actor=boss, unmatched_id=named("Bo"), area=north)
    overruled = edit_death(actor=boss, interview=b, changes={"area": south})
    assert (overruled.changed, overruled.kept_from_report) == ([], ["area"])
    url = reverse("va_field:edit_death", args=[c.uuid])
    page = client.get(url)
    assert list(page.context["form"].fields) == ["name", "address", "age", "date_of_death"]
    assert "which is matched to this area" in page.text
    assert "Corrected the address." in client.post(url, {"address": "Well"}, follow=True).text
    again = Interview.objects.create(death=c.death, is_reinterview=True, state="to_do")
    add_directions(actor=boss, interview_id=again.uuid, directions="By the school")

    change_match(actor=boss, match_id=named("Bo"), area=south)
    assert areas() == dict.fromkeys("abc", "S")
    undo_match(actor=boss, match_id=named("Bo"))
    edit_death(actor=boss, interview=b, changes={"address": "Ford"})
    assert areas() == dict.fromkeys("abc")
    assert [each.place for each in client.get(PLACING).context["page"]] == ["Bo"] * 3


def test_placing_shows_a_nameless_death_without_its_uuid(load, boss, client_of):
    keys = [f"uuid:{uuid4()}" for _ in range(2)]
    load(*keys, "form 17")
    erase_death(actor=boss, death=Death.objects.earliest("pk"))
    shown = client_of(boss).get(PLACING).text
    assert all(text in shown for text in ("Details erased", "No name given", "form 17"))
    assert not any(key[5:] in shown for key in keys)
