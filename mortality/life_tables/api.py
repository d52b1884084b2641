from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.roles import Permission
from core.web.api import ServesFile, actor_of, can
from mortality.life_tables.inputs import life_table
from mortality.life_tables.life_table import AGAINST, WHO, LifeTable
from mortality.life_tables.views import part_download
from mortality.tables.api import TableQuerySerializer
from mortality.tabulation.settings import TableSettings

_PARAMETERS: list[Any] = [
    TableQuerySerializer,
    OpenApiParameter("against", enum=list(AGAINST), description="The measure of years lost."),
]


class LifeTableLineSerializer(serializers.Serializer[Any]):
    sex = serializers.CharField(help_text="both, male or female.")
    age = serializers.CharField()
    deaths = serializers.FloatField()
    population = serializers.FloatField(help_text="Person-years.")
    death_rate = serializers.FloatField(help_text="mx, per person-year.")
    probability_of_dying = serializers.FloatField(help_text="qx")
    survivors = serializers.FloatField(help_text="lx, of 100,000.")
    years_lived = serializers.FloatField(help_text="Lx")
    life_expectancy = serializers.FloatField(help_text="ex, at the start of the band.")
    life_expectancy_lower = serializers.FloatField()
    life_expectancy_upper = serializers.FloatField()


class YearsLostSerializer(serializers.Serializer[Any]):
    cause = serializers.CharField()
    cause_title = serializers.CharField()
    deaths = serializers.FloatField()
    years_lost = serializers.FloatField()
    share = serializers.FloatField(allow_null=True, help_text="Of the years lost by coded deaths.")
    years_per_death = serializers.FloatField()


class LifeTableSerializer(serializers.Serializer[Any]):
    settings = serializers.DictField()
    against = serializers.CharField()
    rows = LifeTableLineSerializer(many=True)
    years_lost = YearsLostSerializer(many=True)
    problems = serializers.ListField(
        child=serializers.CharField(), help_text="Why a sex has no rows."
    )
    notes = serializers.ListField(child=serializers.CharField())
    methods = serializers.ListField(child=serializers.CharField())


class LifeTableView(APIView):
    permission_classes = [can(Permission.VIEW_TABLES)]

    @extend_schema(parameters=_PARAMETERS, responses=LifeTableSerializer)
    def get(self, request: Request) -> Response:
        """Life tables by sex, and years of life lost by cause, in your areas."""
        return Response(_table_for(request).as_json())


class LifeTableCsv(ServesFile, APIView):
    permission_classes = [can(Permission.VIEW_TABLES)]

    @extend_schema(parameters=_PARAMETERS, responses={(200, "text/csv"): str})
    def get(self, request: Request, part: str) -> HttpResponseBase:
        """The life table, or the years of life lost, as CSV."""
        return part_download(_table_for(request), part)


def _table_for(request: Request) -> LifeTable:
    return life_table(
        actor=actor_of(request),
        settings=TableSettings.from_query(request.query_params),
        against=request.query_params.get("against") or WHO,
    )
