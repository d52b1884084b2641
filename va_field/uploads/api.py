from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from core.models import DEFAULT_SOURCE
from core.roles import Permission
from core.tables.dates import DATE_ORDERS
from core.web.api import BoundedJSONParser, actor_of, can
from va_field.models import ReportUpload
from va_field.uploads.actions import uploading
from va_field.uploads.forms import COLUMNS, SOURCE_HELP


class _CommonOptions(serializers.Serializer[Any]):
    source = serializers.SlugField(max_length=50, default=DEFAULT_SOURCE, help_text=SOURCE_HELP)  # type: ignore[assignment]
    date_order = serializers.ChoiceField(DATE_ORDERS, required=False, allow_blank=True)


class NewReportUploadSerializer(_CommonOptions):
    file = serializers.FileField(max_length=255)


class ReportUploadOptionsSerializer(_CommonOptions):
    columns = serializers.DictField(
        child=serializers.CharField(max_length=200),
        help_text=f"The file's heading for any of {', '.join(COLUMNS)}.",
    )

    def validate_columns(self, columns: dict[str, str]) -> dict[str, str]:
        if columns.keys() - set(COLUMNS):
            raise serializers.ValidationError(f"Map only these columns: {', '.join(COLUMNS)}.")
        return columns


class ReportUploadSerializer(serializers.ModelSerializer[ReportUpload]):
    state = serializers.CharField(help_text=f"One of {', '.join(ReportUpload.State.values)}.")
    busy = serializers.BooleanField(help_text="Ask again until this is false.")
    failure = serializers.CharField(help_text="Why its job stopped, if it did.")

    class Meta:
        model = ReportUpload
        fields = (
            "id", "uploaded_at", "name", "options", "state", "busy", "rows_done", "failure",
            "report",
        )  # fmt: skip


class ReportUploads(ReadOnlyModelViewSet[ReportUpload]):
    """Your files of reports. `report` holds the preview, a question, or the outcome."""

    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]
    parser_classes = [MultiPartParser, BoundedJSONParser]
    serializer_class = ReportUploadSerializer
    queryset = ReportUpload.objects.none()

    def get_queryset(self) -> QuerySet[ReportUpload]:
        return uploading.of(actor_of(self.request))

    @extend_schema(
        request={"multipart/form-data": NewReportUploadSerializer},
        responses={201: ReportUploadSerializer},
    )
    def create(self, request: Request) -> Response:
        """Preview a file. No report is stored until it is confirmed."""
        given = NewReportUploadSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        options = dict(given.validated_data)
        upload = uploading.start(actor=actor_of(request), file=options.pop("file"), options=options)
        return Response(ReportUploadSerializer(upload).data, status=201)

    @extend_schema(request=ReportUploadOptionsSerializer, responses=ReportUploadSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Map columns or give the date order, and preview the file again."""
        upload = self.get_object()
        given = ReportUploadOptionsSerializer(data=request.data, partial=True)
        given.is_valid(raise_exception=True)
        options = given.validated_data
        upload = uploading.revise(actor=actor_of(request), upload=upload, options=options)
        return Response(ReportUploadSerializer(upload).data)

    @extend_schema(request=None, responses=ReportUploadSerializer)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        """Import a file whose state is `ready`."""
        upload = uploading.confirm(actor=actor_of(request), upload=self.get_object())
        return Response(ReportUploadSerializer(upload).data)

    def destroy(self, request: Request, pk: str) -> Response:
        """Discard a file that was not imported."""
        uploading.discard(actor=actor_of(request), upload=self.get_object())
        return Response(status=204)
