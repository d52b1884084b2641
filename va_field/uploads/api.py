from typing import Any

from rest_framework import serializers

from core.models import DEFAULT_SOURCE
from core.tables.dates import DATE_ORDERS
from core.uploads.api import FIELDS, BaseUploads, BaseUploadSerializer
from va_field.models import ReportUpload
from va_field.uploads.actions import uploading
from va_field.uploads.views import COLUMNS, SOURCE_HELP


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


class ReportUploadSerializer(BaseUploadSerializer[ReportUpload]):
    class Meta:
        model = ReportUpload
        fields = (*FIELDS, "rows_done")


class ReportUploads(BaseUploads[ReportUpload]):
    """Your files of reports. `report` holds the preview, a question, or the outcome."""

    uploading = uploading
    serializer_class = ReportUploadSerializer
    new_serializer = NewReportUploadSerializer
    options_serializer = ReportUploadOptionsSerializer
