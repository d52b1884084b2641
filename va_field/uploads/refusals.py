"""The page that lists refused interviews, and takes back those that were a slip."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_http_methods

from core.access import SignedInRequest, requires
from core.pagination import page_of
from va_field.models import RefusedInterview
from va_field.refusals import SUPERVISE, refusals_of, take_back


class SearchForm(forms.Form):
    id = forms.CharField(label="Part of an id", required=False)


class TakeBackForm(forms.Form):
    refusals: "forms.ModelMultipleChoiceField[RefusedInterview]" = forms.ModelMultipleChoiceField(
        None,
        error_messages={
            "required": "Tick the refusals to take back.",
            "invalid_choice": "One of those is no longer listed. Tick the others again.",
        },
    )
    confirm = forms.BooleanField(
        error_messages={"required": "Tick the box below the list to take them back."}
    )

    def __init__(self, request: SignedInRequest) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.fields["refusals"].queryset = refusals_of(request.user)  # type: ignore[attr-defined]


@requires(SUPERVISE)
@require_http_methods(["GET", "HEAD", "POST"])
def refusals(request: SignedInRequest) -> HttpResponse:
    form, search = TakeBackForm(request), SearchForm(request.GET)
    if form.is_valid():
        count = take_back(actor=request.user, refusals=form.cleaned_data["refusals"])
        messages.success(request, f"{count} refusal{pluralize(count, ' is,s are')} taken back.")
        return redirect("va_field:refusals")
    listed = refusals_of(request.user).select_related("source", "area", "unmatched")
    if search.is_valid():
        listed = listed.filter(external_id__icontains=search.cleaned_data["id"])
    context = {
        "page": page_of(request, listed.order_by("-pk")),
        "form": form,
        "search": search,
        "ticked": request.POST.getlist("refusals"),
    }
    return render(request, "va_field/uploads/refusals.html", context)
