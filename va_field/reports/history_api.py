"""The API for a report's versions, and for choosing between accounts."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.web.api import actor_of, can, validated
from va_field.models import Interview, Report
from va_field.reports.accounts import Standing, accounts_of, accounts_to_decide
from va_field.reports.api import READERS, ReportSerializer
from va_field.reports.choices import DECISIONS, choose_version, coding_of, decide_refusal
from va_field.reports.history import read_version, timeline_of, versions_for
from va_field.reports.scope import SUPERVISE, interviews_supervised_by, reports_visible_to


def _username(source: str) -> serializers.CharField:
    return serializers.CharField(source=f"{source}.username", allow_null=True)


class ReportStepSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(
        help_text="version, refused, nobody_home, returned, recalled, reassigned, chosen, closed, "
        "reopened, went_on or withdrawn."
    )
    at = serializers.DateTimeField(allow_null=True, help_text="When the server learnt of it.")
    by = _username("by")
    version = serializers.IntegerField(allow_null=True)
    visited_on = serializers.DateField(allow_null=True)
    began_at = serializers.DateTimeField(allow_null=True)
    to = _username("to")
    comment = serializers.CharField()
    current = serializers.BooleanField()


class ChangedAnswerSerializer(serializers.Serializer[Any]):
    question = serializers.CharField(source="label")
    before = serializers.CharField()
    after = serializers.CharField()


class ChangedWordsSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(help_text="same, removed or added.")
    text = serializers.CharField()


class ReportChangesSerializer(serializers.Serializer[Any]):
    since = serializers.IntegerField(help_text="The version that this one corrects.")
    answers = ChangedAnswerSerializer(many=True)
    narrative = ChangedWordsSerializer(many=True)


class ReportVersionSerializer(serializers.Serializer[Any]):
    report = ReportSerializer()
    current = serializers.BooleanField(source="report.is_current")
    interviewer = _username("report.interviewer")
    changes = ReportChangesSerializer(allow_null=True)


class AccountOfDeathSerializer(serializers.ModelSerializer[Report]):
    interviewer = _username("interviewer")
    current = serializers.BooleanField(source="is_current")

    class Meta:
        model = Report
        fields = ["version", "interviewer", "interviewed_on", "began_at", "received_at"]
        fields += ["current", "undecided"]


class RefusedVisitSerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField(source="visit.submission_id")
    interviewer = _username("visit.interviewer")
    visited_on = serializers.DateField(source="visit.visited_on", allow_null=True)
    began_at = serializers.DateTimeField(source="visit.began_at", allow_null=True)
    standing = serializers.CharField(help_text=f"One of: {', '.join(Standing)}.")
    undecided = serializers.BooleanField(source="visit.undecided")


class CodingSoFarSerializer(serializers.Serializer[Any]):
    begun = serializers.BooleanField(help_text="If so, a coordinator settles a change of account.")
    final = serializers.BooleanField()
    version = serializers.IntegerField(allow_null=True, help_text="The one that physicians read.")


class AccountsOfDeathSerializer(serializers.Serializer[Any]):
    reports = AccountOfDeathSerializer(many=True)
    refusals = RefusedVisitSerializer(many=True)
    order_known = serializers.BooleanField()
    latest_version = serializers.IntegerField()
    coding = CodingSoFarSerializer()


class WaitingInterviewSerializer(serializers.ModelSerializer[Interview]):
    id = serializers.CharField(source="death.external_id")
    interviewer = _username("interviewer")

    class Meta:
        model = Interview
        fields = ["uuid", "id", "is_reinterview", "interviewer"]


class VersionChoiceSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField()
    latest_version = serializers.IntegerField(help_text="The highest that you have seen.")


class RefusalDecisionSerializer(serializers.Serializer[Any]):
    refusal = serializers.UUIDField()
    decision = serializers.CharField(help_text=f"One of: {', '.join(DECISIONS)}.")


class History(APIView):
    permission_classes = [READERS]

    @extend_schema(responses=ReportStepSerializer(many=True))
    def get(self, request: Request, uuid: UUID) -> Response:
        """A report's versions, visits, returns and choices, in the order in which they happened."""
        actor = actor_of(request)
        current = get_object_or_404(reports_visible_to(actor), interview__uuid=uuid)
        steps = timeline_of(current.interview, versions_for(actor, current))
        return Response(ReportStepSerializer(steps, many=True).data)


class Version(APIView):
    permission_classes = [READERS]

    @extend_schema(responses=ReportVersionSerializer)
    def get(self, request: Request, uuid: UUID, version: int) -> Response:
        """One version, and what changed from the one that it corrects. Each reading is audited."""
        actor = actor_of(request)
        current = get_object_or_404(reports_visible_to(actor), interview__uuid=uuid)
        reading = read_version(actor=actor, versions=versions_for(actor, current), number=version)
        return Response(ReportVersionSerializer(reading).data)


class Waiting(ListAPIView[Interview]):
    """Interviews with a second account or a refusal that waits for your choice."""

    permission_classes = [can(SUPERVISE)]
    serializer_class = WaitingInterviewSerializer

    def get_queryset(self) -> QuerySet[Interview]:
        return accounts_to_decide(actor_of(self.request))


class Choice(APIView):
    permission_classes = [can(SUPERVISE)]

    @extend_schema(responses=AccountsOfDeathSerializer)
    def get(self, request: Request, uuid: UUID) -> Response:
        """Each interviewer's account and each refusal, earliest first."""
        interview = get_object_or_404(interviews_supervised_by(actor_of(request)), uuid=uuid)
        accounts = accounts_of(interview)
        found = vars(accounts) | {
            "order_known": accounts.order_known,
            "coding": coding_of(interview),
        }
        return Response(AccountsOfDeathSerializer(found).data)

    @extend_schema(request=VersionChoiceSerializer, responses={204: None})
    def put(self, request: Request, uuid: UUID) -> Response:
        """Choose the version that counts. The others are kept, and you can choose again."""
        interview = get_object_or_404(interviews_supervised_by(actor_of(request)), uuid=uuid)
        sent = validated(VersionChoiceSerializer, request.data)
        choose_version(actor=actor_of(request), interview=interview, **sent)
        return Response(status=204)


class RefusalDecision(APIView):
    permission_classes = [can(SUPERVISE)]

    @extend_schema(request=RefusalDecisionSerializer, responses={204: None})
    def post(self, request: Request, uuid: UUID) -> Response:
        """Say what follows from a refusal that one of the interview's interviewers met."""
        interview = get_object_or_404(interviews_supervised_by(actor_of(request)), uuid=uuid)
        sent = validated(RefusalDecisionSerializer, request.data)
        decide_refusal(actor=actor_of(request), interview=interview, **sent)
        return Response(status=204)
