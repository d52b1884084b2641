from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.roles import Permission
from core.web.api import actor_of, can
from mortality.counts.surveillance import periods_visible_to, remove_period
from mortality.models import SurveillancePeriod


class SurveillancePeriodSerializer(serializers.ModelSerializer[SurveillancePeriod]):
    source = serializers.CharField(source="source.name")  # type: ignore[assignment]
    area = serializers.CharField(
        source="area.code", allow_null=True, help_text="Its code; null for the whole source."
    )

    class Meta:
        model = SurveillancePeriod
        fields = ("id", "source", "area", "start", "end")


class Periods(ListAPIView[SurveillancePeriod]):
    """The periods of surveillance of your areas, and of whole sources. An upload adds to them."""

    permission_classes = [can(Permission.VIEW_TABLES)]
    serializer_class = SurveillancePeriodSerializer
    queryset = SurveillancePeriod.objects.none()

    def get_queryset(self) -> QuerySet[SurveillancePeriod]:
        return periods_visible_to(actor_of(self.request))


class OnePeriod(APIView):
    permission_classes = [can(Permission.IMPORT_STATISTICS)]

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Remove a period that was recorded by mistake."""
        actor = actor_of(request)
        remove_period(actor=actor, period=get_object_or_404(periods_visible_to(actor), pk=pk))
        return Response(status=204)
