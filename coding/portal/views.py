"""The physician's pages."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from coding.allocation import offers
from coding.allocation.discussions import waiting_for, with_unread_messages
from coding.allocation.physicians import profile_of, update_physician
from coding.deciding import INDEPENDENT
from coding.models import ReviewState
from coding.portal.case_files import (
    discussion_of,
    is_alone,
    own_review,
    read_case_file,
    serve_media,
)
from coding.portal.forms import (
    AvailabilityForm,
    CannotCodeForm,
    DraftForm,
    HandBackForm,
    MessageForm,
    ReviewForm,
)
from coding.workflow import uncodable
from coding.workflow.reviews import NeedsConfirmation, save_draft, send_message, submit_review
from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.icd10.search import look_up
from core.roles import Permission
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of

physicians_only = requires(Permission.CODE_DEATHS)


@physicians_only
@require_safe
def worklist(request: SignedInRequest) -> HttpResponse:
    submitted = offers.current_reviews_of(request.user).filter(state=ReviewState.SUBMITTED)
    context = {
        "waiting": waiting_for(request.user),
        "page": page_of(request, submitted.order_by("-closed_at", "-pk"), size=20),
        "physician": profile_of(request.user),
        "now": timezone.now(),
        "today": timezone.localdate(),
    }
    return render(request, "coding/portal/worklist.html", context)


@physicians_only
def availability(request: SignedInRequest) -> HttpResponse:
    physician = profile_of(request.user)
    initial = model_to_dict(physician) | {"languages": ", ".join(physician.languages)}
    initial["email"] = physician.address_for(request.user)
    form = AvailabilityForm(request.POST or None, initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            update_physician(actor=request.user, user=request.user, **form.cleaned_data)
            messages.success(request, "Your languages and availability are saved.")
            return redirect("coding:worklist")
    return render(
        request, "coding/portal/availability.html", {"form": form, "physician": physician}
    )


@physicians_only
@require_POST
def take_next(request: SignedInRequest) -> HttpResponse:
    return _to_next_case(request)


@physicians_only
def review(request: SignedInRequest, review_id: UUID) -> HttpResponseBase:
    if request.method != "POST":
        return _screen(request, review_id)
    form, warnings = ReviewForm(request.POST), []
    if form.is_valid() and with_unread_messages(request.user).filter(uuid=review_id).exists():
        # It came since the page last looked, and this code may end the discussion.
        form.add_error(None, "Your colleague has just written. Read it, then submit again.")
    if form.is_valid():
        with refusals_shown_on(form):
            try:
                done = submit_review(actor=request.user, review_id=review_id, **form.answer())
            except NeedsConfirmation as doubt:
                warnings = doubt.warnings
            else:
                messages.success(request, f"You coded case {done.case.reference} as {done.code}.")
                stop = "next" not in request.POST
                return redirect("coding:worklist") if stop else _to_next_case(request)
    return _screen(request, review_id, form=form, warnings=warnings)


@physicians_only
@require_POST
def draft(request: SignedInRequest, review_id: UUID) -> HttpResponse:
    form = DraftForm(request.POST)
    if not form.is_valid():
        raise Refusal(
            "The draft was not saved. Correct its {fields}.",
            code="draft_not_saved",
            fields=", ".join(form.errors),
        )
    save_draft(actor=request.user, review_id=review_id, draft=form.answer())
    return HttpResponse(status=204)


@physicians_only
@require_POST
def cannot_code(request: SignedInRequest, review_id: UUID) -> HttpResponse:
    form = CannotCodeForm(request.POST, auto_id="cannot_%s")
    if form.is_valid():
        with refusals_shown_on(form):
            uncodable.cannot_code(actor=request.user, review_id=review_id, **form.cleaned_data)
            to_field = form.cleaned_data["route"] == "field"
            where = "back to the field" if to_field else "to readers of that language"
            messages.success(request, f"The case has gone {where}.")
            return redirect("coding:worklist")
    return _screen(request, review_id, cannot_code_form=form)


@physicians_only
@require_POST
def hand_back(request: SignedInRequest, review_id: UUID) -> HttpResponse:
    form = HandBackForm(request.POST)
    if form.is_valid():
        with refusals_shown_on(form):
            offers.hand_back(actor=request.user, review_id=review_id, **form.cleaned_data)
            messages.success(request, "The case will go to another physician.")
            return redirect("coding:worklist")
    return _screen(request, review_id, hand_back_form=form)


@physicians_only
@require_safe
def media(request: SignedInRequest, review_id: UUID, sha256: str) -> HttpResponseBase:
    return serve_media(request, actor=request.user, review_id=review_id, sha256=sha256)


@physicians_only
@require_safe
def discussion(request: SignedInRequest, review_id: UUID) -> HttpResponse:
    remarks = discussion_of(own_review(request.user, review_id))
    return render(request, "coding/portal/remarks.html", {"discussion": remarks})


@physicians_only
@require_POST
def message(request: SignedInRequest, review_id: UUID) -> HttpResponse:
    """Answers with the discussion alone, so that a half-written review stays on the page."""
    form = MessageForm(request.POST)
    if form.is_valid():
        with refusals_shown_on(form):
            send_message(actor=request.user, review_id=review_id, **form.cleaned_data)
            form = MessageForm()
    own = own_review(request.user, review_id)
    context = {
        "review": own,
        "discussion": discussion_of(own),
        "message_form": form,
        "colleague_absent": is_alone(own),
    }
    return render(request, "coding/portal/discussion.html", context)


@requires(Permission.CODE_DEATHS, Permission.COORDINATE_CODING)
@require_safe
def icd10(request: SignedInRequest) -> HttpResponse:
    return render(
        request, "coding/portal/matches.html", {"matches": look_up(request.GET.get("code", ""))}
    )


def _to_next_case(request: SignedInRequest) -> HttpResponse:
    if taken := offers.take_next_case(actor=request.user):
        return redirect("coding:review", taken.uuid)
    messages.info(request, "No new case is waiting for you.")
    return redirect("coding:worklist")


def _screen(request: SignedInRequest, review_id: UUID, **posted: Any) -> HttpResponse:
    file = read_case_file(actor=request.user, review_id=review_id)
    context = {
        "file": file,
        "review": file.review,
        "account": file.account,
        "discussion": file.discussion,
        "form": ReviewForm.from_draft(file.draft),
        "unread": with_unread_messages(request.user) if file.review.any_unread else [],
        "message_form": MessageForm(),
        "hand_back_form": HandBackForm(),
        "cannot_code_form": CannotCodeForm(auto_id="cannot_%s"),
    }
    if file.review.stage != INDEPENDENT:
        context["guide_url"] = (
            reverse("manual:page", args=["guides/physicians"]) + "#when-you-differ"
        )
    return render(request, "coding/portal/review.html", context | posted)
