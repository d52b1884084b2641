from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST

from core.access import SignedInRequest, requires
from core.models import DEFAULT_SOURCE
from core.roles import Permission
from core.web.confirmations import confirmation
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from va_field.models import Connection
from va_field.odk.pulls import connections

supervisors = requires(Permission.SUPERVISE_FIELDWORK)


class CredentialsForm(forms.Form):
    email = forms.CharField(required=False, max_length=254, help_text="Central only.")
    secret = forms.CharField(
        label="Password or API key",
        strip=False,
        max_length=1000,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="Stored encrypted, and never shown again.",
    )


class ConnectionForm(CredentialsForm):
    name = forms.CharField(help_text="Such as north-2025.")
    kind = forms.ChoiceField(label="Server", choices=Connection.Kind.choices)
    url = forms.CharField(label="Address", help_text="Such as https://odk.example.org.")
    project = forms.IntegerField(label="Project number", required=False, help_text="Central only.")
    form = forms.CharField(help_text="Central's form ID, or Kobo's asset UID.")
    source = forms.CharField(
        initial=DEFAULT_SOURCE, help_text="The same as for any files imported from this form."
    )
    field_order = ["name", "kind", "url", "project", "form", "source"]


@supervisors
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def overview(request: SignedInRequest) -> HttpResponse:
    listed = connections.connections_of(request.user)
    form = ConnectionForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            connections.add_connection(actor=request.user, **form.cleaned_data)
            messages.success(request, "Connection added. Its first pull starts within a minute.")
            return redirect("va_field:connections")
    page = page_of(request, connections.problems_of(request.user))
    context = {"connections": listed, "form": form, "page": page}
    return render(request, "va_field/odk/pulls/connections.html", context)


@supervisors
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def credentials(request: SignedInRequest, name: str) -> HttpResponse:
    connection = get_object_or_404(connections.connections_of(request.user), name=name)
    form = CredentialsForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            connections.replace_credentials(actor=request.user, name=name, **form.cleaned_data)
            messages.success(request, "The credentials are replaced.")
            return redirect("va_field:connections")
    context = {"connection": connection, "form": form}
    return render(request, "va_field/odk/pulls/credentials.html", context)


@supervisors
@require_POST
def pull(request: SignedInRequest, name: str) -> HttpResponse:
    connections.request_pull(actor=request.user, name=name)
    messages.success(request, f"The pull of {name} starts within a minute.")
    return redirect("va_field:connections")


@supervisors
@require_POST
def pause(request: SignedInRequest, name: str) -> HttpResponse:
    connections.pause_connection(actor=request.user, name=name)
    return redirect("va_field:connections")


@supervisors
@require_POST
def dismiss(request: SignedInRequest, pk: int) -> HttpResponse:
    entry = get_object_or_404(connections.problems_of(request.user), pk=pk)
    if asking := confirmation(
        request,
        question=f"Dismiss the warning about {entry.remote_id}?",
        consequences=[
            entry.problem,
            "Its report stays stored."
            if entry.interview
            else "Its death is not stored or counted.",
            "The warning comes back only if the problem changes.",
        ],
        button="Dismiss",
        back=reverse("va_field:connections"),
    ):
        return asking
    connections.dismiss_problem(actor=request.user, problem_id=pk)
    return redirect("va_field:connections")
