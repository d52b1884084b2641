from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.roles import Permission
from core.web.api import actor_of, can
from va_field.models import Interview
from va_field.reinterviews.allocation import assign_reinterview
from va_field.supervision.assignment import unassigned_reinterviews


class UnassignedReinterviewSerializer(serializers.Serializer[Interview]):
    interview = serializers.UUIDField(source="uuid")
    name = serializers.CharField(source="death.name")
    area = serializers.CharField(source="death.area.code", allow_null=True)


class ReinterviewerSerializer(serializers.Serializer[Any]):
    interviewer = serializers.CharField(help_text="A username.")


class Unassigned(ListAPIView[Interview]):
    """The re-interviews in your areas that nobody holds."""

    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]
    serializer_class = UnassignedReinterviewSerializer

    def get_queryset(self) -> QuerySet[Interview]:
        return unassigned_reinterviews(actor_of(self.request))


class Assign(APIView):
    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]

    @extend_schema(request=ReinterviewerSerializer, responses={204: None})
    def post(self, request: Request, uuid: UUID) -> Response:
        """Give a re-interview that nobody holds to an interviewer."""
        sent = ReinterviewerSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        username = sent.validated_data["interviewer"]
        assign_reinterview(actor=actor_of(request), interview_id=uuid, username=username)
        return Response(status=204)
