from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.roles import Permission
from core.web.api import actor_of, can
from va_field.models import Connection, PulledSubmission
from va_field.odk.pulls import connections


class PullCredentialsSerializer(serializers.Serializer[Any]):
    email = serializers.CharField(required=False, write_only=True, help_text="Central only.")
    secret = serializers.CharField(
        write_only=True, trim_whitespace=False, help_text="Central's password or Kobo's API key."
    )


class ConnectionSerializer(PullCredentialsSerializer, serializers.ModelSerializer[Connection]):
    source = serializers.CharField(required=False)  # type: ignore[assignment]
    stored = serializers.IntegerField(read_only=True, default=0)
    no_area = serializers.IntegerField(read_only=True, default=0)
    pulling = serializers.BooleanField(read_only=True)

    class Meta:
        model = Connection
        read_only_fields = ["paused", "credentials_refused", "error", "pulled_at", "due_at"]
        fields = [
            *("name", "kind", "url", "project", "form", "source", "email", "secret"),
            *("stored", "no_area", "pulling", *read_only_fields),
        ]


class PullProblemSerializer(serializers.Serializer[PulledSubmission]):
    id = serializers.IntegerField()
    connection = serializers.CharField()
    remote_id = serializers.CharField()
    state = serializers.CharField(help_text="failed, rejected, deleted, no_consent or stored.")
    problem = serializers.CharField()
    interview = serializers.UUIDField(source="interview.uuid", allow_null=True)


class ForSupervisors(APIView):
    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]


class Connections(ForSupervisors, ListAPIView[Connection]):
    """The ODK Central and KoboToolbox forms that are pulled."""

    serializer_class = ConnectionSerializer

    def get_queryset(self) -> QuerySet[Connection]:
        return connections.connections_of(actor_of(self.request))

    @extend_schema(responses={201: ConnectionSerializer})
    def post(self, request: Request) -> Response:
        """Add a connection."""
        connections.require_whole_programme(actor_of(request))
        sent = ConnectionSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        added = connections.add_connection(actor=actor_of(request), **sent.validated_data)
        return Response(ConnectionSerializer(added).data, status=201)


class Credentials(ForSupervisors):
    @extend_schema(request=PullCredentialsSerializer, responses={204: None})
    def put(self, request: Request, name: str) -> Response:
        """Replace a connection's credentials."""
        sent = PullCredentialsSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        connections.replace_credentials(actor=actor_of(request), name=name, **sent.validated_data)
        return Response(status=204)


class Pull(ForSupervisors):
    @extend_schema(request=None, responses={202: None})
    def post(self, request: Request, name: str) -> Response:
        """Pull within a minute, resuming the connection if it was paused."""
        connections.request_pull(actor=actor_of(request), name=name)
        return Response(status=202)


class Pause(ForSupervisors):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, name: str) -> Response:
        """Start no more scheduled pulls."""
        connections.pause_connection(actor=actor_of(request), name=name)
        return Response(status=204)


class Problems(ForSupervisors, ListAPIView[PulledSubmission]):
    """Submissions that failed, were withdrawn once stored, or changed once struck out."""

    serializer_class = PullProblemSerializer

    def get_queryset(self) -> QuerySet[PulledSubmission]:
        return connections.problems_of(actor_of(self.request))


class Dismiss(ForSupervisors):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Take a problem off the list. Its report, if any, is unchanged."""
        connections.dismiss_problem(actor=actor_of(request), problem_id=pk)
        return Response(status=204)
