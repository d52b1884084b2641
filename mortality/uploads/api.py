from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from core.roles import Permission
from core.tables.dates import DATE_ORDERS, FIRST_YEAR, LAST_YEAR
from core.web.api import BoundedJSONParser, actor_of, can
from mortality.models import Upload
from mortality.uploads import actions as changes
from mortality.uploads.forms import HELP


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


class UploadSerializer(serializers.ModelSerializer[Upload]):
    state = serializers.CharField(help_text=f"One of {', '.join(Upload.State.values)}.")
    kind = serializers.CharField()
    busy = serializers.BooleanField(help_text="Ask again until this is false.")
    failure = serializers.CharField(help_text="Why its job stopped, if it did.")

    class Meta:
        model = Upload
        fields = (
            "id", "uploaded_at", "kind", "name", "options", "state", "busy", "failure", "report",
        )  # fmt: skip


class Uploads(ReadOnlyModelViewSet[Upload]):
    """Your uploads. `report` holds the preview, a question with its choices, or the outcome."""

    permission_classes = [can(Permission.IMPORT_STATISTICS)]
    parser_classes = [MultiPartParser, BoundedJSONParser]
    serializer_class = UploadSerializer
    queryset = Upload.objects.none()

    def get_queryset(self) -> QuerySet[Upload]:
        return changes.uploads_of(actor_of(self.request))

    @extend_schema(
        request={"multipart/form-data": NewUploadSerializer}, responses={201: UploadSerializer}
    )
    def create(self, request: Request) -> Response:
        """Preview a file. No table changes until it is confirmed."""
        given = NewUploadSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        upload = changes.start_upload(actor=actor_of(request), **given.validated_data)
        return Response(UploadSerializer(upload).data, status=201)

    @extend_schema(request=UploadOptionsSerializer, responses=UploadSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change options, such as the country, and preview the file again."""
        upload, given = self.get_object(), UploadOptionsSerializer(data=request.data, partial=True)
        given.is_valid(raise_exception=True)
        upload = changes.revise_upload(
            actor=actor_of(request), upload=upload, options=given.validated_data
        )
        return Response(UploadSerializer(upload).data)

    @extend_schema(request=None, responses=UploadSerializer)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        """Import a file whose state is `ready`."""
        upload = changes.confirm_upload(actor=actor_of(request), upload=self.get_object())
        return Response(UploadSerializer(upload).data)

    def destroy(self, request: Request, pk: str) -> Response:
        """Discard a file that was not imported."""
        changes.discard_upload(actor=actor_of(request), upload=self.get_object())
        return Response(status=204)
