from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.roles import Permission
from core.tables import NamedBytes
from core.web.api import actor_of, can
from mortality.cause_lists.registry import cause_list_choices
from mortality.cause_lists.uploads import import_cause_list
from mortality.cause_lists.views import cause_list_or_404


class CauseListNameSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField(required=False, allow_blank=True)


class CauseListUploadSerializer(CauseListNameSerializer):
    file = serializers.FileField()
    citation = serializers.CharField(required=False, allow_blank=True)
    replace = serializers.BooleanField(default=False)


class CauseListEntrySerializer(serializers.Serializer[Any]):
    cause = serializers.CharField()
    title = serializers.CharField()
    icd10 = serializers.CharField()
    age_start = serializers.IntegerField(help_text="In days.")
    age_end = serializers.IntegerField(help_text="In days; not included.")
    bare = serializers.CharField(help_text="Categories that go here with no fourth character.")


class CauseListSerializer(CauseListNameSerializer):
    citation = serializers.CharField()
    entries = CauseListEntrySerializer(many=True)


class CauseLists(GenericAPIView[Any]):
    permission_classes = [can(Permission.VIEW_TABLES)]
    parser_classes = [MultiPartParser]

    @extend_schema(responses=CauseListNameSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The lists that a table's `causes` may name."""
        lists: Any = [{"name": name, "title": title} for name, title in cause_list_choices()]
        return self.get_paginated_response(self.paginate_queryset(lists))

    @extend_schema(request=CauseListUploadSerializer, responses={201: CauseListSerializer})
    def post(self, request: Request) -> Response:
        """Upload a list of your own."""
        given = CauseListUploadSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        upload = given.validated_data.pop("file")
        file = NamedBytes(upload.name, upload.read())
        saved = import_cause_list(actor=actor_of(request), file=file, **given.validated_data)
        return Response(saved.as_json(), status=201)


class OneCauseList(APIView):
    permission_classes = [can(Permission.VIEW_TABLES)]

    @extend_schema(responses=CauseListSerializer)
    def get(self, request: Request, name: str) -> Response:
        """A list's causes, with their ICD-10 ranges."""
        return Response(cause_list_or_404(name).as_json())
