"""The page and API that say which area or interviewer an imported name means."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import SignedInRequest, requires
from core.errors import Refusal, quoted
from core.models import Area, User
from core.roles import Permission
from core.web.api import actor_of, can
from core.web.pagination import page_of
from va_field.intake.matches import match, unmatched
from va_field.models import Unmatched
from va_field.reports.scope import supervised_areas
from va_field.supervision.assignment import interviewers_for


class MatchForm(forms.Form):
    pk = forms.IntegerField(widget=forms.HiddenInput)
    area = forms.CharField(max_length=200, required=False)
    interviewer = forms.CharField(max_length=200, required=False)


def _match_chosen(actor: User, pk: int, area: str = "", interviewer: str = "") -> Unmatched:
    found_area = _own_area(actor, area) if area else None
    user = interviewers_for(actor).filter(username=interviewer).first() if interviewer else None
    if interviewer and not user:
        raise Refusal(
            "You have no interviewer {name}. Choose one, or ask for an account.",
            code="unknown_interviewer",
            field="interviewer",
            name=quoted(interviewer),
        )
    return match(actor=actor, unmatched_id=pk, area=found_area, user=user)


def _own_area(actor: User, text: str) -> Area:
    own = supervised_areas(actor)
    found = own.filter(code__iexact=text) or own.filter(name__iexact=text)
    if len(found) == 1:
        return found[0]
    if found:
        message, code = "You have several areas called {name}. Choose a code.", "ambiguous_area"
    else:
        message, code = "You have no area called {name}. Choose a code.", "unknown_area"
    raise Refusal(message, code=code, field="area", name=quoted(text))


@requires(Permission.SUPERVISE_FIELDWORK)
@require_http_methods(["GET", "HEAD", "POST"])
def matching(request: SignedInRequest) -> HttpResponse:
    form, problem = MatchForm(request.POST or None), ""
    if form.is_valid():
        try:
            name = _match_chosen(request.user, **form.cleaned_data)
        except Refusal as refusal:
            problem = refusal.message
        else:
            messages.success(request, f"“{name}” now means {name.area or name.user}.")
            return redirect("va_field:matching")
    context = {
        "page": page_of(request, unmatched(request.user)),
        "areas": supervised_areas(request.user).order_by("name").values("code", "name"),
        "interviewers": interviewers_for(request.user).order_by("username"),
        "problem": problem or ("Choose from the list." if form.errors else ""),
    }
    return render(request, "va_field/uploads/matching.html", context)


class UnmatchedSerializer(serializers.ModelSerializer[Unmatched]):
    kind = serializers.CharField(help_text=" or ".join(Unmatched.Kind.values))
    reports = serializers.IntegerField(help_text="How many reports wait for the match.")

    class Meta:
        model = Unmatched
        fields = ("id", "kind", "name", "reports")


class NameMatchSerializer(serializers.Serializer[Any]):
    area = serializers.CharField(required=False, help_text="The area's code.")
    interviewer = serializers.CharField(required=False, help_text="The interviewer's username.")


class UnmatchedNames(ListAPIView[Unmatched]):
    """Areas and interviewers that imported reports name, and that Causeway does not know."""

    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]
    serializer_class = UnmatchedSerializer
    queryset = Unmatched.objects.none()

    def get_queryset(self) -> QuerySet[Unmatched]:
        return unmatched(actor_of(self.request))


class MatchName(APIView):
    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]

    @extend_schema(request=NameMatchSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Say what a name means, for the reports already stored and those to come."""
        given = NameMatchSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        _match_chosen(actor_of(request), pk, **given.validated_data)
        return Response(status=204)
