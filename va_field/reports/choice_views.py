"""The pages on which a supervisor chooses between accounts."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from core.access import SignedInRequest, requires
from core.audit import audit_each
from core.errors import Refusal
from core.web.pagination import page_of
from va_field.models import Interview, Report
from va_field.models.deaths import read_months
from va_field.reports import choices
from va_field.reports.accounts import accounts_of, accounts_to_decide
from va_field.reports.differences import side_by_side
from va_field.reports.lineage import files_kept_by
from va_field.reports.scope import SUPERVISE, interviews_supervised_by

DECIDED = {
    choices.GO_ON: "The refusal is kept in the history, and changes nothing.",
    choices.CLOSE: "The interview is closed as refused.",
    choices.WITHDRAWAL: "The withdrawal is noted. Nothing is erased until you choose so here.",
}


class VersionForm(forms.Form):
    version = forms.IntegerField()
    latest_version = forms.IntegerField()


class RefusalForm(forms.Form):
    refusal = forms.UUIDField()
    decision = forms.CharField()


@requires(SUPERVISE)
def waiting(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, accounts_to_decide(request.user))
    read_months(each.death for each in page)
    reports = Report.objects.filter(interview__in=list(page), undecided=True)
    context = {"page": page, "with_reports": set(reports.values_list("interview", flat=True))}
    return render(request, "va_field/reports/accounts_waiting.html", context)


@requires(SUPERVISE)
def compare(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    interview = get_object_or_404(interviews_supervised_by(request.user), uuid=uuid)
    if request.method == "POST":
        try:
            return _decide(request, interview)
        except Refusal as refusal:
            messages.error(request, refusal.message)
            return redirect(request.path)
    accounts = accounts_of(interview)
    audit_each(request.user, "narrative.read", accounts.reports)
    rows = side_by_side(accounts.reports) if len(accounts.reports) > 1 else []
    context = {
        "interview": interview,
        "accounts": accounts,
        "sides": [
            (each, files_kept_by(each) if isinstance(each, Report) else None)
            for each in accounts.in_order
        ],
        "differing": [(label, texts) for label, texts in rows if len(set(texts)) > 1],
        "coding": choices.coding_of(interview),
    }
    return render(request, "va_field/reports/accounts.html", context)


def _decide(request: SignedInRequest, interview: Interview) -> HttpResponse:
    actor = request.user
    if (choice := VersionForm(request.POST)).is_valid():
        choices.choose_version(actor=actor, interview=interview, **choice.cleaned_data)
        version, coding = choice.cleaned_data["version"], choices.coding_of(interview)
        waits = coding.begun and coding.version != version
        more = " A coordinator will decide whether it is coded afresh." if waits else ""
        author = interview.reports.get(version=version).interviewer
        chosen = f"{author}'s report, version {version}," if author else f"Version {version}"
        messages.success(request, f"{chosen} is the one that counts.{more}")
    elif (refusal := RefusalForm(request.POST)).is_valid():
        choices.decide_refusal(actor=actor, interview=interview, **refusal.cleaned_data)
        decision = refusal.cleaned_data["decision"]
        messages.success(request, DECIDED[decision])
        if decision == choices.WITHDRAWAL:
            first = interview.death.interviews.get(is_reinterview=False)
            return redirect("va_field:erase_death", first.uuid)
    else:
        raise Refusal("Nothing was chosen. Use one of the buttons.", code="no_account_chosen")
    more_to_decide = accounts_to_decide(actor).filter(pk=interview.pk).exists()
    return redirect(request.path if more_to_decide else "va_field:accounts_waiting")
