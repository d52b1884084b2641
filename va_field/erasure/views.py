from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from core.access import SignedInRequest, requires
from core.web.pagination import page_of
from va_field.erasure.actions import erase_death, records_of
from va_field.models import SuspectedDuplicate
from va_field.models.deaths import read_months
from va_field.reports.scope import SUPERVISE, first_interviews_of, pairs_of
from va_field.reports.withdrawals import confirm_consent, withdrawals_to_decide


class EraseForm(forms.Form):
    confirm = forms.BooleanField(
        label="The family has withdrawn consent. I understand that this cannot be undone.",
        error_messages={"required": "Tick the box to erase the details."},
    )


@requires(SUPERVISE)
def withdrawals(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, withdrawals_to_decide(request.user))
    read_months(each.death for each in page)
    return render(request, "va_field/erasure/withdrawals.html", {"page": page})


@requires(SUPERVISE)
def erase(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    death = get_object_or_404(first_interviews_of(request.user), uuid=uuid).death
    if "keep" in request.POST:
        confirm_consent(actor=request.user, death=death)
        messages.success(request, "The details are kept.")
        return redirect("va_field:withdrawals")
    form = EraseForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        erase_death(actor=request.user, death=death)
        return redirect(request.path)
    records = records_of(death)
    undecided = pairs_of(request.user).filter(
        Q(earlier__in=records) | Q(later__in=records), decision=SuspectedDuplicate.Decision.OPEN
    )
    context = {"death": death, "form": form, "others": len(records) - 1, "pair": undecided.first()}
    return render(request, "va_field/erasure/erase.html", context)
