"""The first run, its checklist, and the pages that apply to the whole programme."""

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize

from config.administration import consequences
from config.administration.first_run import add_first_administrator, check_key
from config.administration.forms import FirstAdministratorForm, LanguagesForm, SettingsForm
from config.administration.languages import READERS_NEEDED, cover
from config.administration.people import newcomers_of
from core.access import SignedInRequest, in_scope, public, require_in, requires
from core.accounts import sessions
from core.accounts.people import MANAGE
from core.accounts.reach import people_seen_by
from core.models import Area, AuditEvent, Programme, RoleGrant, User
from core.programme import change_settings
from core.roles import ROLES
from core.web.confirmations import confirmation
from core.web.forms import refusals_shown_on


@public
def first_run(request: HttpRequest) -> HttpResponse:
    key = request.GET.get("key", "")
    check_key(key)
    form = FirstAdministratorForm(request.POST or None)
    if form.is_valid():
        name, username, password = (form.cleaned_data[f] for f in ("name", "username", "password"))
        with refusals_shown_on(form):
            user = add_first_administrator(key=key, username=username, name=name, password=password)
            sessions.begin(request, user)
            return redirect("administration:checklist")
    return render(request, "config/administration/first_run.html", {"form": form})


@requires(MANAGE)
def checklist(request: SignedInRequest) -> HttpResponse:
    actor = request.user
    grants = RoleGrant.objects.filter(user__in=people_seen_by(actor).filter(is_active=True))
    able = grants.filter(user__in=User.objects.able_to_sign_in())
    holders = dict(able.values_list("role").annotate(Count("user", distinct=True)))
    changes = AuditEvent.objects.filter(target_type=Programme._meta.label_lower)
    saved = {name: True for (details,) in changes.values_list("details") for name in details}
    short = [row for row in cover() if row.shortfall and (row.usual or row.cases_waiting)]
    context = {
        "programme": Programme.current(),
        "areas": Area.objects.filter(in_scope(actor, MANAGE, "")).count(),
        "holders": {role: holders[role] for role in ROLES if role in holders},
        "added": grants.exclude(user=actor).exists(),
        "staffed": able.exclude(user=actor).exists(),
        "short": short,
        "needed": READERS_NEEDED,
        "languages_covered": "languages" in saved and not short,
        "newcomers": newcomers_of(actor).count(),
        "saved": saved,
    }
    return render(request, "config/administration/checklist.html", context)


@requires(MANAGE)
def languages(request: SignedInRequest) -> HttpResponse:
    require_in(request.user, MANAGE, None)
    form = LanguagesForm(request.POST or None, initial={"languages": Programme.current().languages})
    if form.is_valid():
        with refusals_shown_on(form):
            change_settings(actor=request.user, **form.cleaned_data)
            messages.success(request, "The languages are saved.")
            return redirect("administration:languages")
    context = {"form": form, "cover": cover(), "needed": READERS_NEEDED}
    return render(request, "config/administration/languages.html", context)


@requires(MANAGE)
def settings(request: SignedInRequest) -> HttpResponse:
    require_in(request.user, MANAGE, None)
    form = SettingsForm(request.POST or None, instance=Programme.current())
    if form.is_valid():
        if asking := _ask_before_erasing_sooner(request, form.cleaned_data["retention_years"]):
            return asking
        with refusals_shown_on(form):
            change_settings(actor=request.user, **form.cleaned_data)
            messages.success(request, "The settings are saved.")
            return redirect("administration:checklist")
    return render(request, "config/administration/settings.html", {"form": form})


def _ask_before_erasing_sooner(request: SignedInRequest, years: int | None) -> HttpResponse | None:
    present = Programme.current().retention_years
    if years is None or (present is not None and years >= present):
        return None
    return confirmation(
        request,
        question=f"Erase families' details after {years} year{pluralize(years)}?",
        consequences=consequences.of_retention(years),
        button="Save and start erasing",
        back=request.path,
    )
