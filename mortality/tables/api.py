"""The table's endpoints and, for the schema, its shape."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.roles import Permission
from core.web.api import ServesFile, actor_of, can
from mortality.tables.files import table_download
from mortality.tables.inputs import mortality_table
from mortality.tabulation.result import MortalityTable
from mortality.tabulation.settings import FLAGS, HELP, TableSettings


class TableQuerySerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        kinds: dict[str, Any] = {
            **dict.fromkeys(("year", "level"), serializers.IntegerField),
            **dict.fromkeys(("completeness", "reference_death_rate"), serializers.FloatField),
            **dict.fromkeys(FLAGS, serializers.BooleanField),
        }
        return {
            name: kinds.get(name, serializers.CharField)(required=False, help_text=help_text)
            for name, help_text in HELP.items()
        }

    def table_settings(self) -> TableSettings:
        return TableSettings.from_query(self.initial_data)


def _figure(help_text: str | None = None) -> serializers.FloatField:
    return serializers.FloatField(required=False, allow_null=True, help_text=help_text)


class TableRowSerializer(serializers.Serializer[Any]):
    """A row has the table's `columns`. Intervals are 95%; a figure that cannot be given is null."""

    year = serializers.JSONField(required=False, help_text='A year, or "unknown".')
    area = serializers.CharField(required=False)
    area_name = serializers.CharField(required=False)
    area_type = serializers.CharField(required=False)
    sex = serializers.CharField(required=False)
    age = serializers.CharField(required=False)
    cause = serializers.CharField(required=False)
    cause_title = serializers.CharField(required=False)
    deaths = serializers.FloatField()
    deaths_lower = _figure()
    deaths_upper = _figure()
    weighted_deaths = _figure("The deaths that the sample stands for.")
    weighted_deaths_lower = _figure()
    weighted_deaths_upper = _figure()
    adjusted_deaths = _figure("Divided by completeness.")
    adjusted_deaths_lower = _figure()
    adjusted_deaths_upper = _figure()
    fraction = _figure("By cause, of the stratum's coded deaths; otherwise of all deaths.")
    fraction_lower = _figure()
    fraction_upper = _figure()
    population = _figure("Person-years.")
    rate = _figure("Per 100,000 person-years.")
    rate_lower = _figure()
    rate_upper = _figure()
    asr = _figure("The directly standardised rate.")
    asr_lower = _figure()
    asr_upper = _figure()
    national_deaths = _figure("Scaled to the national source.")
    national_deaths_lower = _figure()
    national_deaths_upper = _figure()


class TableTotalsSerializer(serializers.Serializer[Any]):
    deaths = serializers.FloatField(help_text="The sum of the rows.")
    coded = serializers.FloatField()
    uncoded = serializers.FloatField()
    stillbirths = serializers.FloatField()
    records = serializers.FloatField(help_text="Deaths and stillbirths.")


class StraddlingSerializer(serializers.Serializer[Any]):
    """Deaths shown under age unknown because their recorded age crosses the table's bands."""

    age = serializers.CharField()
    deaths = serializers.FloatField()
    bands = serializers.ListField(child=serializers.CharField())


class MortalityTableSerializer(serializers.Serializer[Any]):
    settings = serializers.DictField()
    version = serializers.CharField()
    years = serializers.ListField(child=serializers.IntegerField())
    age_bands = serializers.ListField(child=serializers.CharField())
    totals = TableTotalsSerializer()
    columns = serializers.ListField(child=serializers.CharField())
    rows = TableRowSerializer(many=True)
    straddling = StraddlingSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField())
    methods = serializers.ListField(child=serializers.CharField())


class Table(APIView):
    permission_classes = [can(Permission.VIEW_TABLES)]

    @extend_schema(parameters=[TableQuerySerializer], responses=MortalityTableSerializer)
    def get(self, request: Request) -> Response:
        """Deaths, fractions and rates in your areas, with the notes needed to read them."""
        return Response(_table_for(request).as_json())


class TableCsv(ServesFile, APIView):
    permission_classes = [can(Permission.VIEW_TABLES)]

    @extend_schema(parameters=[TableQuerySerializer], responses={(200, "text/csv"): str})
    def get(self, request: Request) -> HttpResponseBase:
        """The same table's rows as CSV."""
        return table_download(_table_for(request))


def _table_for(request: Request) -> MortalityTable:
    settings = TableQuerySerializer(data=request.query_params).table_settings()
    return mortality_table(actor=actor_of(request), settings=settings)
