"""The API of a stored upload. Each kind gives its serializers."""

from typing import Any, ClassVar

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from core.uploads.workflow import State, U, Uploading
from core.web.api import BoundedJSONParser, actor_of, can, validated

FIELDS = ("id", "uploaded_at", "name", "options", "state", "busy", "failure", "report")


class BaseUploadSerializer(serializers.ModelSerializer[U]):
    state = serializers.CharField(help_text=f"One of {', '.join(State.values)}.")
    busy = serializers.BooleanField(help_text="Ask again until this is false.")
    failure = serializers.CharField(help_text="Why its job stopped, if it did.")


class BaseUploads(ReadOnlyModelViewSet[U]):
    parser_classes = [MultiPartParser, BoundedJSONParser]
    uploading: Uploading[U]
    new_serializer: ClassVar[type[serializers.Serializer[Any]]]
    options_serializer: ClassVar[type[serializers.Serializer[Any]]]

    def __init_subclass__(cls) -> None:
        cls.permission_classes = [can(cls.uploading.permission)]
        cls.queryset = cls.uploading.model._default_manager.none()
        shown, new = cls.serializer_class, {"multipart/form-data": cls.new_serializer}
        extend_schema_view(
            create=extend_schema(request=new, responses={201: shown}),
            partial_update=extend_schema(request=cls.options_serializer, responses=shown),
            confirm=extend_schema(request=None, responses=shown),
        )(cls)

    def get_queryset(self) -> QuerySet[U]:
        return self.uploading.of(actor_of(self.request))

    def create(self, request: Request) -> Response:
        """Preview a file. Nothing is imported until it is confirmed."""
        options = validated(self.new_serializer, request.data)
        file = options.pop("file")
        upload = self.uploading.start(actor=actor_of(request), file=file, options=options)
        return Response(self.get_serializer(upload).data, status=201)

    def partial_update(self, request: Request, pk: str) -> Response:
        """Answer a question or change options, and preview the file again."""
        upload, given = self.get_object(), self.options_serializer(data=request.data, partial=True)
        given.is_valid(raise_exception=True)
        options = given.validated_data
        upload = self.uploading.revise(actor=actor_of(request), upload=upload, options=options)
        return Response(self.get_serializer(upload).data)

    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        """Import a file whose state is `ready`."""
        upload = self.uploading.confirm(actor=actor_of(request), upload=self.get_object())
        return Response(self.get_serializer(upload).data)

    def destroy(self, request: Request, pk: str) -> Response:
        """Discard a file that was not imported."""
        self.uploading.discard(actor=actor_of(request), upload=self.get_object())
        return Response(status=204)
