from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.roles import Permission
from core.web.api import actor_of, can
from mortality.quality.report import data_quality
from mortality.tables.api import TableQuerySerializer
from mortality.tabulation.settings import TableSettings


class QualityMeasureSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    deaths = serializers.FloatField()
    out_of = serializers.FloatField(help_text="Coded deaths for a measure of causes, else all.")
    share = serializers.FloatField(allow_null=True)


class HeapingSerializer(serializers.Serializer[Any]):
    index = serializers.FloatField(help_text="Whipple's index.")
    deaths = serializers.FloatField(help_text="At ages 23-62, recorded to the single year.")
    rating = serializers.CharField(allow_null=True)


class DoubtfulCodeSerializer(serializers.Serializer[Any]):
    icd10 = serializers.CharField()
    title = serializers.CharField()
    deaths = serializers.FloatField()


class DataQualitySerializer(serializers.Serializer[Any]):
    deaths = serializers.FloatField()
    measures = QualityMeasureSerializer(many=True)
    heaping = HeapingSerializer(allow_null=True)
    ill_defined = DoubtfulCodeSerializer(many=True)
    impossible = DoubtfulCodeSerializer(many=True)


class DataQualityView(APIView):
    permission_classes = [can(Permission.VIEW_TABLES)]

    @extend_schema(parameters=[TableQuerySerializer], responses=DataQualitySerializer)
    def get(self, request: Request) -> Response:
        """The quality of the deaths that a table's filters select, in your areas."""
        settings = TableSettings.from_query(request.query_params)
        return Response(data_quality(actor=actor_of(request), settings=settings).as_json())
