import csv
from urllib.parse import parse_qs, urlsplit

import pytest
from django.core.exceptions import PermissionDenied

from coding.allocation.physicians import profile_of
from config.administration.people import import_people
from core.accounts import people
from core.accounts.resets import holder_of
from core.accounts.tokens import TokenRefused, check_token, issue_token
from core.errors import Conflict
from core.models import User
from core.tables import NamedBytes
from tests.factories import make_area, make_user
from va_field.intake.directory import add_stand_in

pytestmark = pytest.mark.django_db
PEOPLE = "/administration/people/"
HEADER = "username,name,email,role,area,languages\n"


def holder(link):
    return holder_of(parse_qs(urlsplit(link).query)["key"][0])


def imported(rows, actor=None):
    return import_people(actor=actor, file=NamedBytes("people.csv", (HEADER + rows).encode()))


def test_a_file_gives_roles_languages_and_links_and_a_repeat_changes_nothing(command, write):
    make_area("N")
    file = write(HEADER + 'doc,Doc,,Physician,all,"English, Hindi"\ndoc,,,supervisor,n,\n')
    [link] = command("import_people", file)["links"]
    user = holder(link["link"])
    assert sorted(map(str, user.held_grants)) == ["physician in all areas", "supervisor in Area N"]
    assert profile_of(user).languages == ["en", "hi"]
    assert not user.has_usable_password()
    again = command("import_people", file)
    assert (again["unchanged"], again["links"]) == (2, [])


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("new,,,nurse,all,", "role"),
        ("new,,,analyst,,", "area"),
        ("new,,,analyst,Nowhere,", "area"),
        ("new,,nowhere,analyst,all,", "email"),
        ("=new,,,analyst,all,", "username"),
        ("OLD,Someone else,,analyst,all,", "name"),
        ("new,,,physician,all," + ";".join(f"l{n}" for n in range(31)), "languages"),
    ],
)
def test_a_doubtful_row_is_rejected_whole(row, column):
    old = make_user("interviewer", username="old", name="Old")
    assert [each.column for each in imported(row + "\n").table.rejected] == [column]
    assert (User.objects.count(), old.grants.count()) == (1, 1)


def test_links_are_downloaded_for_newcomers_within_reach_and_run_no_formula(client_of):
    north, _ = make_area("N"), make_area("S")
    imported("near,=1+1,,interviewer,N,\nfar,,,interviewer,S,\nboth,,,analyst,N,\n")
    imported("both,,,analyst,S,\n")
    response = client_of(make_user("administrator", north)).post(f"{PEOPLE}links/")
    [row] = csv.DictReader(b"".join(response).decode("utf-8-sig").splitlines())
    assert (row["name"], holder(row["link"]).username) == ("'=1+1", "near")


def test_a_person_is_added_edited_and_found(client_of):
    client = client_of(make_user("administrator"))
    form = {"username": "doc", "role": "physician", "languages": "French"}
    user = holder(client.post(f"{PEOPLE}add/", form).context["link"])
    assert profile_of(user).languages == ["fr"]
    client.post(f"{PEOPLE}{user.pk}/", {"name": "Renamed", "languages": "sw"})
    assert profile_of(user).languages == ["sw"]
    assert list(client.get(f"{PEOPLE}?q=renam").context["page"]) == [user]
    client.post(f"{PEOPLE}{user.pk}/", {"role": "analyst", "area": make_area().code})
    client.post(f"{PEOPLE}{user.pk}/roles/{user.grants.get(role='physician').pk}/")
    assert user.grants.get().role == "analyst"


def test_deactivating_ends_a_session_and_reactivating_revives_no_token(client_of):
    admin, user = client_of(make_user("administrator")), make_user("analyst")
    theirs, token = client_of(user), issue_token(actor=None, user=user).secret
    admin.post(f"{PEOPLE}{user.pk}/deactivate/")
    assert theirs.get("/account/").status_code == 302
    admin.post(f"{PEOPLE}{user.pk}/reactivate/")
    assert User.objects.get(pk=user.pk).is_active
    with pytest.raises(TokenRefused):
        check_token(token)


def test_the_last_administrator_who_can_sign_in_stays():
    admin = make_user("administrator")
    make_user("administrator", make_area())
    imported("invited,,,administrator,all,\n")
    with pytest.raises(Conflict, match="last administrator"):
        people.set_active(actor=admin, user=admin, active=False)
    with pytest.raises(Conflict, match="last administrator"):
        people.remove_role(actor=admin, grant=admin.grants.get())
    make_user("administrator")
    people.remove_role(actor=admin, grant=admin.grants.get())
    assert not admin.grants.exists()


@pytest.mark.parametrize("elsewhere", ["S", None])
def test_nobody_with_a_role_beyond_an_administrators_area_can_be_changed(client_of, elsewhere):
    north = make_area("N")
    client, user = client_of(make_user("administrator", north)), make_user("interviewer", north)
    url, grant = f"{PEOPLE}{user.pk}/", user.grants.get()
    people.grant_role(actor=None, user=user, role="analyst", area=elsewhere and make_area("S"))
    assert client.get(url).status_code == 200
    for path, form in [
        ("", {"email": "mine@example.org"}),
        ("", {"role": "supervisor", "area": "N"}),
        ("deactivate/", {}),
        (f"roles/{grant.pk}/", {}),
    ]:
        assert client.post(url + path, form).status_code == 403
    assert client.get(f"{PEOPLE}{make_user('analyst').pk}/").status_code == 404


def test_an_administrator_of_one_area_grants_nothing_beyond_it():
    north, _ = make_area("N"), make_area("S")
    admin = make_user("administrator", north, username="local")
    add_stand_in("named")
    rows = "a,,,analyst,N,\nb,,,analyst,S,\nlocal,,,administrator,all,\nnamed,,,interviewer,N,\n"
    assert [row.row for row in imported(rows, admin).table.rejected] == [3, 4, 5]
    with pytest.raises(PermissionDenied):
        people.grant_role(actor=admin, user=admin, role="researcher")
