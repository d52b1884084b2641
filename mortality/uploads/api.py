from typing import Any

from rest_framework import serializers

from core.tables.dates import DATE_ORDERS, FIRST_YEAR, LAST_YEAR
from core.uploads.api import FIELDS, BaseUploads, BaseUploadSerializer
from mortality.models import Upload
from mortality.uploads.actions import uploading
from mortality.uploads.views import HELP


def _text(name: str, max_length: int = 200) -> serializers.CharField:
    return serializers.CharField(
        max_length=max_length, required=False, allow_blank=True, help_text=HELP[name]
    )


class UploadOptionsSerializer(serializers.Serializer[Any]):
    source = serializers.SlugField(max_length=50, help_text=HELP["source"])  # type: ignore[assignment]
    country = _text("country")
    year = serializers.IntegerField(
        min_value=FIRST_YEAR, max_value=LAST_YEAR, required=False, allow_null=True
    )
    where = _text("where", 500)
    area = _text("area")
    replace = serializers.BooleanField(required=False, help_text=HELP["replace"])
    date_order = serializers.ChoiceField(
        DATE_ORDERS, required=False, allow_blank=True, help_text=HELP["date_order"]
    )


class NewUploadSerializer(UploadOptionsSerializer):
    kind = serializers.ChoiceField(Upload.Kind.choices)
    file = serializers.FileField(max_length=255)


class UploadSerializer(BaseUploadSerializer[Upload]):
    kind = serializers.CharField()

    class Meta:
        model = Upload
        fields = (*FIELDS, "kind")


class Uploads(BaseUploads[Upload]):
    """Your uploads. `report` holds the preview, a question with its choices, or the outcome."""

    uploading = uploading
    serializer_class = UploadSerializer
    new_serializer = NewUploadSerializer
    options_serializer = UploadOptionsSerializer
