from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from coding.algorithms.answers import LAYOUTS, QUESTIONNAIRES, export_answers
from coding.algorithms.imports import import_algorithm_causes, parse_pairs
from core.models import DEFAULT_SOURCE
from core.roles import Permission
from core.sources import find_source
from core.tables import NamedBytes
from core.web.api import ServesFile, actor_of, can
from core.web.downloads import CSV, file_download


class FromSource(serializers.Serializer[Any]):
    source = serializers.CharField(default=DEFAULT_SOURCE)  # type: ignore[assignment]

    @classmethod
    def read(cls, data: Any) -> dict[str, Any]:
        given = cls(data=data)
        given.is_valid(raise_exception=True)
        return {**given.validated_data, "source": find_source(given.validated_data["source"])}


class AnswerQuerySerializer(FromSource):
    questionnaire = serializers.ChoiceField(list(QUESTIONNAIRES))
    layout = serializers.ChoiceField(list(LAYOUTS))


class AlgorithmUploadSerializer(FromSource):
    file = serializers.FileField()
    algorithms = serializers.CharField(help_text="Such as InterVA-5=cause1,InSilicoVA=cause2.")
    id_column = serializers.CharField(default="", allow_blank=True)
    recode = serializers.CharField(default="", allow_blank=True, help_text="Such as P63=P36.")


class AlgorithmImportSerializer(serializers.Serializer[Any]):
    read = serializers.IntegerField(help_text="Rows.")
    created = serializers.IntegerField(help_text="Causes, as are updated and unchanged.")
    updated = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    rejected = serializers.ListField(child=serializers.CharField())


class Answers(ServesFile, APIView):
    permission_classes = [can(Permission.EXPORT_RECORDS)]

    @extend_schema(parameters=[AnswerQuerySerializer], responses={(200, "text/csv"): str})
    def get(self, request: Request) -> HttpResponseBase:
        """WHO-form answers for openVA or SmartVA-Analyze. Each download is audited."""
        given = AnswerQuerySerializer.read(request.query_params)
        file = export_answers(actor=actor_of(request), **given)
        return file_download(file.name, file.lines, CSV)


class Causes(APIView):
    permission_classes = [can(Permission.COORDINATE_CODING)]
    parser_classes = [MultiPartParser]

    @extend_schema(request=AlgorithmUploadSerializer, responses=AlgorithmImportSerializer)
    def post(self, request: Request) -> Response:
        """Store the causes that algorithms gave to deaths in your areas."""
        given = AlgorithmUploadSerializer.read(request.data)
        imported = import_algorithm_causes(
            actor=actor_of(request),
            file=NamedBytes(given["file"].name, given["file"].read()),
            source=given["source"],
            algorithms=parse_pairs(given["algorithms"]),
            recode=parse_pairs(given["recode"]),
            rename={"id": given["id_column"]} if given["id_column"] else None,
        )
        return Response({**imported.counts, "rejected": list(map(str, imported.table.rejected))})
