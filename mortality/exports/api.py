from uuid import UUID

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.errors import Refusal, listed, quoted
from core.roles import Permission
from core.tables import NamedBytes
from core.web.api import ServesFile, actor_of, can
from mortality.exports.actions import download_export, find_export, start_export
from mortality.exports.dhis2 import read_mapping
from mortality.exports.forms import MAX_MAPPING_BYTES
from mortality.exports.orders import Order
from mortality.models import Export
from mortality.tabulation.settings import TableSettings


class ExportOrderSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(Export.Kind.choices)
    settings = serializers.DictField(
        child=serializers.CharField(allow_blank=True, max_length=500),
        default=dict,
        help_text="The parameters of a mortality table.",
    )
    format = serializers.CharField(default="csv", help_text="For a table: csv, xlsx or json.")
    country = serializers.CharField(default="", max_length=100)
    iso3 = serializers.CharField(default="", max_length=3)
    mapping = serializers.CharField(
        required=False, max_length=MAX_MAPPING_BYTES, help_text="The DHIS2 mapping as CSV text."
    )
    push = serializers.BooleanField(default=False)
    decimals = serializers.BooleanField(
        default=False, help_text="For DHIS2: keep fractions of deaths, whatever the data element."
    )

    def order(self) -> Order:
        self.is_valid(raise_exception=True)
        given = dict(self.validated_data)
        if unknown := sorted(set(given["settings"]) - set(vars(TableSettings()))):
            raise Refusal(
                "A table has no setting {names}. Leave it out.",
                code="unknown_setting",
                names=listed(map(quoted, unknown)),
            )
        if "mapping" in given:
            given["mapping"] = read_mapping(NamedBytes("mapping.csv", given["mapping"].encode()))
        return Order.from_json(given)


class ExportSerializer(serializers.ModelSerializer):
    state = serializers.CharField(source="job.state", help_text="queued, running, done or failed.")
    error = serializers.CharField(source="job.error")
    notes = serializers.ListField(child=serializers.CharField())
    expires_at = serializers.DateTimeField()

    class Meta:
        model = Export
        fields = ["id", "kind", "state", "percent", "error", "notes", "expires_at"]


class Exports(APIView):
    permission_classes = [can(Permission.VIEW_TABLES)]

    @extend_schema(request=ExportOrderSerializer, responses={202: ExportSerializer})
    def post(self, request: Request) -> Response:
        """Start an export. Ask for it by its id until its state is done, then fetch its file."""
        order = ExportOrderSerializer(data=request.data).order()
        export = start_export(actor=actor_of(request), order=order)
        return Response(ExportSerializer(export).data, status=202)


class OneExport(APIView):
    permission_classes = [can(Permission.VIEW_TABLES)]

    @extend_schema(responses=ExportSerializer)
    def get(self, request: Request, id: UUID) -> Response:
        """The progress and notes of an export of yours."""
        return Response(ExportSerializer(find_export(actor_of(request), id)).data)


class ExportFile(ServesFile, APIView):
    permission_classes = [can(Permission.VIEW_TABLES)]

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, id: UUID) -> HttpResponseBase:
        """The finished file; 409 until there is one."""
        return download_export(actor=actor_of(request), pk=id)
