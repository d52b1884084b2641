from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.roles import Permission
from core.web.api import actor_of, can, validated
from va_field.models import Interview
from va_field.reinterviews.allocation import (
    add_directions,
    assign_reinterview,
    candidates,
    reopen_reinterview,
)
from va_field.reinterviews.stages import STAGES, ReinterviewFilter, standing_of
from va_field.supervision.assignment import unassigned_reinterviews


class UnassignedReinterviewSerializer(serializers.Serializer[Interview]):
    interview = serializers.UUIDField(source="uuid")
    name = serializers.CharField(source="death.name")
    area = serializers.CharField(source="death.area.code", allow_null=True)
    address = serializers.CharField(source="death.address")


class ReinterviewSerializer(UnassignedReinterviewSerializer):
    stage = serializers.CharField(help_text=f"One of: {', '.join(STAGES)}.")
    interviewer = serializers.CharField(source="interviewer.username", allow_null=True)
    assigned_at = serializers.DateTimeField(allow_null=True)


class OneReinterviewSerializer(ReinterviewSerializer):
    eligible = serializers.SerializerMethodField(help_text="The usernames of who may take it.")

    def get_eligible(self, interview: Interview) -> list[str]:
        return [user.username for user in candidates([interview])[interview.pk]]


class DirectionsSerializer(serializers.Serializer[Any]):
    directions = serializers.CharField(help_text="How to find the household, and nothing else.")


class ReopeningSerializer(serializers.Serializer[Any]):
    interviewer = serializers.CharField(
        default="", allow_blank=True, help_text="A username. By default, whoever has least to do."
    )


class ReinterviewerSerializer(serializers.Serializer[Any]):
    interviewer = serializers.CharField(help_text="A username.")


def _shown(request: Request, uuid: UUID) -> Response:
    interview = get_object_or_404(standing_of(actor_of(request)), uuid=uuid)
    return Response(OneReinterviewSerializer(interview).data)


FILTERS = [
    OpenApiParameter("stage", enum=list(STAGES)),
    OpenApiParameter("area", description="An area's code. Those inside it are included."),
    OpenApiParameter("search", description="Words of a name or address, or a holder's username."),
]


@extend_schema_view(get=extend_schema(parameters=FILTERS))
class Reinterviews(ListAPIView[Interview]):
    """Every re-interview in your areas, those that wait for you first."""

    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]
    serializer_class = ReinterviewSerializer

    def get_queryset(self) -> QuerySet[Interview]:
        filters = ReinterviewFilter(self.request.query_params, actor=actor_of(self.request))
        if not filters.is_valid():
            raise ValidationError({name: list(map(str, e)) for name, e in filters.errors.items()})
        return filters.interviews()


class OneReinterview(APIView):
    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]

    @extend_schema(responses=OneReinterviewSerializer)
    def get(self, request: Request, uuid: UUID) -> Response:
        """A re-interview, and who may take it."""
        return _shown(request, uuid)


class Directions(APIView):
    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]

    @extend_schema(request=DirectionsSerializer, responses=OneReinterviewSerializer)
    def put(self, request: Request, uuid: UUID) -> Response:
        """Say how to find the household. One that was held for this is then given out."""
        directions = validated(DirectionsSerializer, request.data)["directions"]
        add_directions(actor=actor_of(request), interview_id=uuid, directions=directions)
        return _shown(request, uuid)


class Reopen(APIView):
    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]

    @extend_schema(request=ReopeningSerializer, responses=OneReinterviewSerializer)
    def post(self, request: Request, uuid: UUID) -> Response:
        """Reopen a re-interview that the family refused."""
        username = validated(ReopeningSerializer, request.data)["interviewer"]
        reopen_reinterview(actor=actor_of(request), interview_id=uuid, username=username)
        return _shown(request, uuid)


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
        """Give a re-interview to an interviewer, or move it to another."""
        sent = ReinterviewerSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        username = sent.validated_data["interviewer"]
        assign_reinterview(actor=actor_of(request), interview_id=uuid, username=username)
        return Response(status=204)
