from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView
from rest_framework.viewsets import ReadOnlyModelViewSet

from core.web.api import BoundedJSONParser, JobSerializer, actor_of
from costing.analyses import downloads
from costing.analyses.actions import cancel_analysis, start_analysis
from costing.analyses.forms import MAX_SETTING_LENGTH, all_described
from costing.inputs.columns import MAX_TEXT_LENGTH
from costing.methods import MODULES
from costing.models import Analysis
from costing.runs.api import (
    ANALYSTS,
    WORKBOOK,
    Reports,
    UploadField,
    cancelling,
    started,
    starting,
)
from costing.runs.pages import files_of


class MethodSerializer(serializers.Serializer[object]):
    name = serializers.CharField()
    title = serializers.CharField()
    summary = serializers.CharField()
    citation = serializers.CharField()
    settings = serializers.ListField(child=serializers.DictField())
    tables = serializers.ListField(child=serializers.DictField())


class NewAnalysisSerializer(serializers.Serializer[None]):
    method = serializers.ChoiceField(list(MODULES))
    name = serializers.CharField(required=False, allow_blank=True, max_length=MAX_TEXT_LENGTH)
    files = serializers.ListField(
        child=UploadField(allow_empty_file=True),
        required=False,
        help_text="One workbook, or all the CSV files.",
    )
    settings = serializers.JSONField(
        required=False, help_text='In place of the files\' own, like `{"seed": 7}`.'
    )

    def validate_settings(self, settings: object) -> dict[str, str]:
        text = serializers.CharField(allow_blank=True, max_length=MAX_SETTING_LENGTH)
        return dict(serializers.DictField(child=text).run_validation(settings))


class AnalysisSummarySerializer(serializers.ModelSerializer[Analysis]):
    areas = serializers.SlugRelatedField(slug_field="code", many=True, read_only=True)  # type: ignore[var-annotated]
    job = JobSerializer()

    class Meta:
        model = Analysis
        fields = [
            "id",
            "name",
            "method",
            "whole_programme",
            "areas",
            "created_at",
            "job",
            "version",
        ]


class AnalysisSerializer(AnalysisSummarySerializer):
    settings = serializers.DictField(source="inputs.settings")
    outcome = serializers.DictField(
        allow_null=True,
        help_text="`outputs`, `warnings`, `assumptions` and `study_tables`, as "
        "`analyse --format json` prints them. Null until the job is done.",
    )

    class Meta(AnalysisSummarySerializer.Meta):
        fields = [*AnalysisSummarySerializer.Meta.fields, "settings", "outcome"]


class Methods(APIView):
    permission_classes = ANALYSTS

    @extend_schema(responses=MethodSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The methods that an analysis can run, each with its settings and tables."""
        return Response(MethodSerializer(all_described(), many=True).data)


class MethodTemplate(APIView):
    permission_classes = ANALYSTS

    @extend_schema(responses=WORKBOOK)
    def get(self, request: Request, method: str) -> HttpResponseBase:
        """The method's example as a workbook, with help on every table and setting."""
        return downloads.template(downloads.method_or_404(method))


class Analyses(Reports, ReadOnlyModelViewSet[Analysis]):
    """The analyses whose areas are all within yours."""

    permission_classes = ANALYSTS
    parser_classes = [MultiPartParser, BoundedJSONParser]
    queryset = Analysis.objects.none()
    downloads = downloads

    def get_queryset(self) -> QuerySet[Analysis]:
        return Analysis.objects.visible_to(actor_of(self.request)).in_brief()

    def get_serializer_class(self) -> type[AnalysisSummarySerializer]:
        return AnalysisSerializer if self.action == "retrieve" else AnalysisSummarySerializer

    @extend_schema(request=NewAnalysisSerializer, responses=starting(AnalysisSummarySerializer))
    def create(self, request: Request) -> Response:
        """Store an analysis and start it. Poll it until its job is done or failed."""
        given = NewAnalysisSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        choices = dict(given.validated_data)
        choices["files"] = files_of(choices.get("files", []))
        return started(
            AnalysisSummarySerializer, start_analysis, actor=actor_of(request), **choices
        )

    @extend_schema(request=None, responses=cancelling(AnalysisSummarySerializer))
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop the analysis. It will have no outcome."""
        analysis = self.get_object()
        cancel_analysis(actor=actor_of(request), analysis=analysis)
        return Response(AnalysisSummarySerializer(analysis).data)

    @extend_schema(responses=WORKBOOK)
    @action(detail=True)
    def inputs(self, request: Request, pk: str) -> HttpResponseBase:
        """The settings and uploaded tables, as a workbook that can be uploaded again."""
        return downloads.inputs(self.get_object())

    @extend_schema(
        parameters=[OpenApiParameter("output", str, OpenApiParameter.PATH)],
        responses={(200, "text/csv"): OpenApiTypes.STR},
    )
    @action(detail=True, url_path=r"tables/(?P<output>[\w-]+)")
    def table(self, request: Request, pk: str, output: str) -> HttpResponseBase:
        """One of the outcome's `outputs` as CSV, unrounded."""
        return downloads.table_csv(self.get_object(), output)
