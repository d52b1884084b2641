"""The page and the API by which a returned report is recalled, or given to someone else."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.models import RoleGrant, User
from core.roles import Permission, roles_with
from core.web.api import actor_of, can, validated
from core.web.forms import refusals_shown_on
from va_field.models import Interview
from va_field.reports.scope import SUPERVISE, interviews_supervised_by
from va_field.supervision.corrections import reassign_report, recall_report


class ReassignForm(forms.Form):
    interviewer = forms.ModelChoiceField(
        User.objects.none(),
        label="Give it to",
        empty_label="Choose an interviewer",
        to_field_name="username",
    )

    def __init__(self, *args: Any, interview: Interview) -> None:
        super().__init__(*args)
        field = self.fields["interviewer"]
        assert isinstance(field, forms.ModelChoiceField)
        people = User.objects.filter(is_active=True, pk__in=_covering(interview).values("user"))
        field.queryset = people.exclude(pk=interview.interviewer_id or 0)


def _covering(interview: Interview) -> QuerySet[RoleGrant]:
    area = interview.death.area
    above = area.path.strip("/").split("/") if area else []
    grants = RoleGrant.objects.filter(role__in=roles_with(Permission.SUBMIT_REPORTS))
    return grants.filter(Q(area=None) | Q(area__in=above))


@requires(SUPERVISE)
def returned(request: SignedInRequest, uuid: UUID) -> HttpResponse:
    interview = get_object_or_404(interviews_supervised_by(request.user), uuid=uuid)
    if "recall" in request.POST:
        try:
            recall_report(actor=request.user, interview=interview)
        except Refusal as refusal:
            messages.error(request, refusal.message)
            return redirect(request.path)
        messages.success(request, "The report is recalled, and stands as it is.")
        return redirect("va_field:report", uuid)
    form = ReassignForm(request.POST or None, interview=interview)
    if form.is_valid():
        with refusals_shown_on(form):
            person = form.cleaned_data["interviewer"]
            reassign_report(actor=request.user, interview=interview, interviewer=person)
            messages.success(request, f"The report is given to {person} to correct.")
            return redirect("va_field:report", uuid)
    context = {"interview": interview, "form": form}
    return render(request, "va_field/supervision/returned.html", context)


class ReassignmentSerializer(serializers.Serializer[Any]):
    interviewer = serializers.SlugRelatedField(
        slug_field="username", queryset=User.objects.filter(is_active=True), help_text="A username."
    )


class Recall(APIView):
    permission_classes = [can(SUPERVISE)]

    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, uuid: UUID) -> Response:
        """Take a returned report off its interviewer's list. It stands as it is."""
        interview = get_object_or_404(interviews_supervised_by(actor_of(request)), uuid=uuid)
        recall_report(actor=actor_of(request), interview=interview)
        return Response(status=204)


class Reassign(APIView):
    permission_classes = [can(SUPERVISE)]

    @extend_schema(request=ReassignmentSerializer, responses={204: None})
    def post(self, request: Request, uuid: UUID) -> Response:
        """Give a returned report to another interviewer to correct."""
        interview = get_object_or_404(interviews_supervised_by(actor_of(request)), uuid=uuid)
        sent = validated(ReassignmentSerializer, request.data)
        reassign_report(actor=actor_of(request), interview=interview, **sent)
        return Response(status=204)
