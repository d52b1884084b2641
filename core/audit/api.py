from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.audit.search import MANAGE
from core.audit.views import TrailForm
from core.models import AuditEvent
from core.web.api import actor_of, can

FILTERS = [
    OpenApiParameter("person", description="A username."),
    OpenApiParameter("action", description="An action, or its start, such as `narrative`."),
    OpenApiParameter(
        "record",
        description="Such as `va_field.report 12`, or the uuid of a death or of one of its "
        "interviews, for everything about that death.",
    ),
    OpenApiParameter("since", description="The first day, such as 2025-01-31."),
    OpenApiParameter("until", description="The last day."),
    OpenApiParameter("before", int, description="From the previous answer, for older events."),
]


class AuditEventSerializer(serializers.ModelSerializer[AuditEvent]):
    person = serializers.CharField(source="actor.username", allow_null=True)

    class Meta:
        model = AuditEvent
        fields = ["id", "at", "person", "action", "target_type", "target_id", "details"]


class AuditEventsSerializer(serializers.Serializer[Any]):
    events = AuditEventSerializer(many=True)
    before = serializers.IntegerField(allow_null=True, help_text="Null on the last page.")


class Trail(APIView):
    permission_classes = [can(MANAGE)]

    @extend_schema(parameters=FILTERS, responses=AuditEventsSerializer)
    def get(self, request: Request) -> Response:
        """The audit trail, newest first. An area's administrator gets its people's events."""
        form = TrailForm(request.query_params)
        if (found := form.search(actor_of(request))) is None:
            raise serializers.ValidationError(
                {k: list(map(str, v)) for k, v in form.errors.items()}
            )
        return Response(AuditEventsSerializer(found).data)
