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

from core.ages import parse_age
from core.areas.tree import find_area
from core.audit import audit
from core.roles import Permission
from core.sexes import parse_sex
from core.web.api import ParsedField, actor_of, can
from va_field.models import Report
from va_field.reports.actions import submit_report
from va_field.reports.scope import reports_visible_to
from va_field.reports.submissions import Submission

OPTIONAL: dict[str, Any] = {"required": False, "allow_blank": True, "allow_null": True}
READERS = can(Permission.SUBMIT_REPORTS, Permission.SUPERVISE_FIELDWORK)


class SubmissionSerializer(serializers.Serializer[Submission]):
    id = serializers.CharField(help_text="Your id for this death, best a UUID. Repeats are safe.")
    sex = ParsedField(parse_sex, help_text="male, female or unknown.")
    age = ParsedField(parse_age, help_text="Such as 54, 60-69, 3 days or unknown.")
    date_of_death = serializers.DateField(required=False, allow_null=True)
    narrative = serializers.CharField()
    stillbirth = serializers.BooleanField(required=False)
    area = ParsedField(find_area, help_text="A code. By default, your own area.", **OPTIONAL)
    name = serializers.CharField(**OPTIONAL)
    language = serializers.CharField(**OPTIONAL)
    replaces = serializers.IntegerField(
        required=False, min_value=0, help_text="The version you are correcting, or 0 if none."
    )

    def submission(self) -> Submission:
        self.is_valid(raise_exception=True)
        if unknown := sorted(set(self.initial_data) - set(self.fields)):
            # Ignoring a misspelt field would lose what it holds.
            raise serializers.ValidationError(
                {name: [f"Unknown field. Use: {', '.join(self.fields)}."] for name in unknown[:20]}
            )
        return Submission(**{k: v for k, v in self.validated_data.items() if v is not None})


class ReportSummarySerializer(serializers.ModelSerializer[Report]):
    uuid = serializers.UUIDField(source="interview.uuid")
    id = serializers.CharField(source="interview.death.external_id")
    age = serializers.CharField(source="age.label")
    area = serializers.CharField(source="area.code", allow_null=True)

    class Meta:
        model = Report
        fields = ["uuid", "id", "version", "sex", "age", "date_of_death", "area", "received_at"]


class ReportSerializer(ReportSummarySerializer):
    class Meta(ReportSummarySerializer.Meta):
        fields = [
            *ReportSummarySerializer.Meta.fields,
            "name",
            "language",
            "narrative",
            "questionnaire",
            "answers",
            "erased",
        ]


class StoredSerializer(serializers.Serializer[Any]):
    outcome = serializers.ChoiceField(["created", "updated", "unchanged"])
    uuid = serializers.UUIDField(source="report.interview.uuid")
    id = serializers.CharField(source="report.interview.death.external_id")
    version = serializers.IntegerField(source="report.version")


class Reports(ListAPIView[Report]):
    """The reports that you made or supervise, newest first."""

    permission_classes = [READERS]
    serializer_class = ReportSummarySerializer

    def get_queryset(self) -> QuerySet[Report]:
        return reports_visible_to(actor_of(self.request)).order_by("-pk")

    @extend_schema(
        request=SubmissionSerializer, responses={200: StoredSerializer, 201: StoredSerializer}
    )
    def post(self, request: Request) -> Response:
        """Submit a report. Sent again, it is stored once; changed, it becomes a new version."""
        submission = SubmissionSerializer(data=request.data).submission()
        stored = submit_report(actor=actor_of(request), submission=submission)
        return Response(StoredSerializer(stored).data, 201 if stored.outcome == "created" else 200)


class ReportDetail(APIView):
    permission_classes = [READERS]

    @extend_schema(responses=ReportSerializer)
    def get(self, request: Request, uuid: UUID) -> Response:
        """A report with its narrative. Each reading is audited."""
        report = get_object_or_404(reports_visible_to(actor_of(request)), interview__uuid=uuid)
        audit(actor_of(request), "narrative.read", report)
        return Response(ReportSerializer(report).data)
