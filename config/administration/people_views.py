from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import Prefetch, Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from config.administration import consequences
from config.administration import people as people_import
from config.administration.forms import DetailsForm, NewPersonForm, RoleForm
from config.administration.languages import READING_ROLES, give_languages, languages_of
from config.administration.people import invite, newcomers_of
from core.access import SignedInRequest, requires
from core.accounts import people as accounts
from core.accounts.people import MANAGE
from core.accounts.reach import people_seen_by, require_over, within_reach
from core.errors import Refusal
from core.models import RoleGrant, User
from core.roles import ROLES
from core.tables import NamedBytes, Table
from core.uploads.pages import preview_page
from core.web.confirmations import confirmation
from core.web.downloads import csv_download
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of

GRANTS = Prefetch("grants", RoleGrant.objects.select_related("area").order_by("role", "pk"))


def _person(request: SignedInRequest, pk: int) -> User:
    return get_object_or_404(people_seen_by(request.user).prefetch_related(GRANTS), pk=pk)


def _site(request: SignedInRequest) -> str:
    return settings.PUBLIC_URL or request.build_absolute_uri("/")


@requires(MANAGE)
def people(request: SignedInRequest) -> HttpResponse:
    found = people_seen_by(request.user).prefetch_related(GRANTS)
    if query := request.GET.get("q", "").strip()[:200]:
        there = Q(area__name__icontains=query) | Q(area__code__iexact=query)
        found = found.filter(
            Q(username__icontains=query)
            | Q(name__icontains=query)
            | Q(pk__in=RoleGrant.objects.filter(there).values("user"))
        )
    if role := request.GET.get("role", ""):
        found = found.filter(pk__in=RoleGrant.objects.filter(role=role).values("user"))
    context = {
        "page": page_of(request, found),
        "query": query,
        "role": role,
        "roles": list(ROLES),
        "newcomers": newcomers_of(request.user).count(),
    }
    return render(request, "config/administration/people.html", context)


@requires(MANAGE)
def add_person(request: SignedInRequest) -> HttpResponse:
    actor = request.user
    form = NewPersonForm(actor, request.POST or None)
    if form.is_valid():
        details = dict(form.cleaned_data)
        languages = details.pop("languages")
        with refusals_shown_on(form), transaction.atomic():
            user = accounts.add_user(actor=actor, password=None, **details)
            if details["role"] in READING_ROLES:
                give_languages(actor=actor, user=user, languages=languages)
            [(_, link)] = invite(actor=actor, people=[user], site=_site(request))
            return render(
                request, "config/administration/added.html", {"person": user, "link": link}
            )
    return render(request, "config/administration/add_person.html", {"form": form})


@requires(MANAGE)
def person(request: SignedInRequest, pk: int) -> HttpResponse:
    actor, user = request.user, _person(request, pk)
    granting = "role" in request.POST
    role_form = RoleForm(actor, request.POST if granting else None)
    initial = {"name": user.name, "email": user.email, "languages": ", ".join(languages_of(user))}
    form = DetailsForm(None if granting else request.POST or None, initial=initial)
    if not any(grant.role in READING_ROLES for grant in user.grants.all()):
        del form.fields["languages"]
    if user == actor:
        form.fields["email"].disabled = True
        form.fields["email"].help_text = "Change your own address on your account page."
    if role_form.is_valid():
        with refusals_shown_on(role_form):
            accounts.grant_role(actor=actor, user=user, **role_form.cleaned_data)
            messages.success(request, "The role is granted.")
            return redirect("administration:person", pk)
    if form.is_valid():
        given = form.cleaned_data
        with refusals_shown_on(form), transaction.atomic():
            accounts.edit_user(actor=actor, user=user, name=given["name"], email=given["email"])
            if "languages" in given:
                give_languages(actor=actor, user=user, languages=given["languages"])
            messages.success(request, "The details are saved.")
            return redirect("administration:person", pk)
    context = {
        "person": user,
        "managed": within_reach(actor, user),
        "form": form,
        "role_form": role_form,
    }
    return render(request, "config/administration/person.html", context)


@requires(MANAGE)
@require_POST
def remove_role(request: SignedInRequest, pk: int, grant_id: int) -> HttpResponse:
    grant = get_object_or_404(_person(request, pk).grants, pk=grant_id)
    require_over(request.user, grant.user)
    if asking := confirmation(
        request,
        question=f"Remove {grant.user}'s role of {grant}?",
        consequences=consequences.of_removing(grant, request.user),
        button="Remove the role",
        back=reverse("administration:person", args=[pk]),
    ):
        return asking
    try:
        accounts.remove_role(actor=request.user, grant=grant)
        messages.success(request, "The role is removed.")
    except Refusal as refusal:
        messages.error(request, refusal.message)
    actor = User.objects.get(pk=request.user.pk)
    in_view = people_seen_by(actor).filter(pk=pk).exists()
    return redirect("administration:person", pk) if in_view else redirect("core:home")


@requires(MANAGE)
@require_POST
def set_active(request: SignedInRequest, pk: int, active: bool) -> HttpResponse:
    user = _person(request, pk)
    require_over(request.user, user)
    if not active and (asking := _ask_before_deactivating(request, user)):
        return asking
    try:
        accounts.set_active(actor=request.user, user=user, active=active)
        messages.success(request, f"The account is {'reactivated' if active else 'deactivated'}.")
    except Refusal as refusal:
        messages.error(request, refusal.message)
    return redirect("administration:person", pk)


def _ask_before_deactivating(request: SignedInRequest, user: User) -> HttpResponse | None:
    said = consequences.of_deactivating(user)
    if user == request.user:
        said.insert(0, "This is your own account. Only another administrator can reactivate it.")
    return confirmation(
        request,
        question=f"Deactivate {user}?",
        consequences=said,
        button="Deactivate",
        back=reverse("administration:person", args=[user.pk]),
    )


@requires(MANAGE)
def import_people(request: SignedInRequest) -> HttpResponse:
    def run(file: NamedBytes) -> tuple[Table, dict[str, int]]:
        done = people_import.import_people(actor=request.user, file=file)
        return done.table, done.counts

    page = "config/administration/import_people.html"
    return preview_page(request, page, people_import.COLUMNS, run)


@requires(MANAGE)
def template(request: SignedInRequest) -> HttpResponseBase:
    return csv_download("people.csv", [column.name for column in people_import.COLUMNS], [])


@requires(MANAGE)
@require_POST
def links(request: SignedInRequest) -> HttpResponseBase:
    invited = invite(actor=request.user, people=newcomers_of(request.user), site=_site(request))
    return csv_download(
        "set-password-links.csv",
        ["username", "name", "email", "link"],
        [(user.username, user.name, user.email, link) for user, link in invited],
    )
