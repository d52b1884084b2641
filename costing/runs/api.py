"""What the API of studies and analyses shares: uploads, their problems, and a run's reports."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.roles import Permission
from core.tables.workbook_writer import XLSX
from core.web.api import can
from costing.engine.problems import StudyRefusal
from costing.runs.lifecycle import Run

ANALYSTS = [can(Permission.RUN_STUDIES)]
WORKBOOK = {(200, XLSX): OpenApiTypes.BINARY}

Summary = type[serializers.ModelSerializer[Any]]


@extend_schema_field(OpenApiTypes.BINARY)
class UploadField(serializers.FileField):
    pass


class StudyProblemSerializer(serializers.Serializer[object]):
    table = serializers.CharField(allow_blank=True)
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_blank=True)
    cell = serializers.CharField(allow_blank=True)
    message = serializers.CharField()


class StudyProblemsSerializer(serializers.Serializer[object]):
    files = serializers.ListField(child=serializers.CharField(), help_text="Each as a sentence.")
    problems = StudyProblemSerializer(many=True)


def starting(summary: Summary) -> dict[int, Any]:
    """The responses of `started`, for the schema."""
    return {202: summary, 400: StudyProblemsSerializer}


def cancelling(summary: Summary) -> dict[int, Any]:
    return {200: summary, 409: OpenApiResponse(description="The run has ended already.")}


def started(summary: Summary, start: Callable[..., Run], **arguments: object) -> Response:
    try:
        return Response(summary(start(**arguments)).data, status=202)
    except StudyRefusal as refusal:
        problems = {"files": refusal.problems, "problems": refusal.located}
        return Response(StudyProblemsSerializer(problems).data, status=400)


class Reports:
    # `downloads` is the feature's module of that name.
    downloads: Any
    get_object: Any

    @extend_schema(responses={(200, "text/html"): OpenApiTypes.STR})
    @action(detail=True)
    def report(self, request: Request, pk: str) -> HttpResponseBase:
        """The report as one HTML file."""
        return self.downloads.report_html(self.get_object())

    @extend_schema(responses=WORKBOOK)
    @action(detail=True)
    def workbook(self, request: Request, pk: str) -> HttpResponseBase:
        """The report as a workbook."""
        return self.downloads.report_workbook(self.get_object())
