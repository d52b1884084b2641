import pytest
from django.core.exceptions import PermissionDenied
from django.db.models import Q

from core.access import in_scope, require_in
from core.accounts.people import grant_role, reset_credentials
from core.accounts.tokens import issue_token
from core.models import Area, AuditEvent
from core.roles import Permission
from tests.factories import PASSWORD, make_area, make_user

pytestmark = pytest.mark.django_db


def codes_for(user, permission):
    return {area.code for area in Area.objects.filter(in_scope(user, permission, ""))}


def test_a_role_covers_its_subtree_and_only_its_own_permissions():
    north, south = make_area("N"), make_area("S")
    make_area("N1", north)
    user = make_user("supervisor", north)
    grant_role(actor=None, user=user, role="analyst", area=south)

    assert codes_for(user, Permission.SUPERVISE_FIELDWORK) == {"N", "N1"}
    assert codes_for(user, Permission.VIEW_TABLES) == {"S"}
    assert codes_for(user, Permission.CODE_DEATHS) == set()


def test_the_whole_programme_stays_whole_when_joined_with_or():
    make_area("N")
    scope = in_scope(make_user("analyst"), Permission.VIEW_TABLES, "") | Q(code="none")
    assert Area.objects.filter(scope).count() == 1


def test_a_record_without_an_area_needs_the_whole_programme():
    with pytest.raises(PermissionDenied, match="outside your areas"):
        require_in(make_user("analyst", make_area()), Permission.VIEW_TABLES, None)


def test_signing_in_ignores_the_case_of_the_username(client):
    make_user("administrator", username="admin")
    response = client.post("/sign-in/", {"username": "Admin", "password": PASSWORD}, follow=True)
    assert response.redirect_chain[-1] == ("/administration/", 302)


def test_a_token_is_stored_hashed_and_a_reset_ends_it(client):
    user = make_user("analyst")
    token = issue_token(actor=None, user=user).secret
    headers = {"Authorization": f"Bearer {token}"}

    assert token not in user.tokens.get().digest
    assert client.get("/api/v1/me/", headers=headers).json()["roles"] == [
        {"role": "analyst", "area": None}
    ]
    reset_credentials(actor=None, user=user)
    assert client.get("/api/v1/me/", headers=headers).status_code == 401


def test_a_user_changes_their_password(client_of):
    user, new = make_user("physician"), "another synthetic phrase"
    form = {"old_password": PASSWORD, "new_password1": new, "new_password2": new}
    client_of(user).post("/account/", form)
    user.refresh_from_db()
    assert user.check_password(new)
    assert AuditEvent.objects.filter(action="user.password_changed", actor=user).exists()


def test_the_audit_trail_is_for_administrators(client_of):
    area = make_area()
    page = client_of(make_user("administrator")).get("/audit/?action=area")
    assert f"core.area {area.pk}" in page.text
    assert client_of(make_user("analyst")).get("/audit/").status_code == 403


def test_pages_are_not_cached_and_load_nothing_from_elsewhere(client):
    headers = client.get("/api/docs/").headers
    assert headers["Cache-Control"] == "no-store"
    assert headers["Content-Security-Policy"].startswith("default-src 'self';")


def test_a_nul_in_the_address_is_refused(client_of):
    assert client_of(make_user("administrator")).get("/audit/?q=%00").status_code == 400
