from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.mixins import RetrieveModelMixin
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView
from rest_framework.viewsets import GenericViewSet, ReadOnlyModelViewSet

from core.web.api import BoundedJSONParser, actor_of
from costing.models import Study, StudyRun
from costing.runs.api import (
    ANALYSTS,
    WORKBOOK,
    Reports,
    cancelling,
    started,
    starting,
)
from costing.runs.pages import files_of
from costing.studies import comparison, downloads
from costing.studies.actions import cancel_run, copy_study, create_study, start_run
from costing.studies.analysis_input import AnalysisFinder
from costing.studies.newer_deaths import newer_deaths
from costing.studies.serializers import (
    NewerDeathsSerializer,
    NewStudySerializer,
    RiskSetSerializer,
    StudyComparisonSerializer,
    StudyCopySerializer,
    StudyRunSerializer,
    StudyRunSummarySerializer,
    StudySerializer,
)


class Studies(ReadOnlyModelViewSet[Study]):
    """The cost studies whose areas are all within yours."""

    permission_classes = ANALYSTS
    parser_classes = [MultiPartParser]
    serializer_class = StudySerializer
    queryset = Study.objects.none()

    def get_queryset(self) -> QuerySet[Study]:
        return Study.objects.visible_to(actor_of(self.request)).with_runs()

    @extend_schema(request=NewStudySerializer, responses=starting(StudyRunSummarySerializer))
    def create(self, request: Request) -> Response:
        """Store a study and start its first run. Poll the run until its job is done or failed."""
        given = NewStudySerializer(data=request.data)
        given.is_valid(raise_exception=True)
        choices = dict(given.validated_data)
        files = files_of(choices.pop("files"))
        actor = actor_of(request)
        return started(StudyRunSummarySerializer, create_study, actor=actor, files=files, **choices)

    @extend_schema(
        request=None,
        responses={
            202: StudyRunSummarySerializer,
            409: OpenApiResponse(description="The study is running already."),
        },
    )
    @action(detail=True, methods=["post"])
    def runs(self, request: Request, pk: str) -> Response:
        """Run the study again on its source's current deaths."""
        run = start_run(actor=actor_of(request), study=self.get_object())
        return Response(StudyRunSummarySerializer(run).data, status=202)

    @extend_schema(request=StudyCopySerializer, responses=starting(StudyRunSummarySerializer))
    @action(detail=True, methods=["post"], parser_classes=[BoundedJSONParser, MultiPartParser])
    def copy(self, request: Request, pk: str) -> Response:
        """Store and start a study of the same areas, with some settings or tables changed."""
        study, given = self.get_object(), StudyCopySerializer(data=request.data)
        given.is_valid(raise_exception=True)
        return started(
            StudyRunSummarySerializer,
            copy_study,
            actor=actor_of(request),
            study=study,
            settings=given.validated_data.get("settings", {}),
            files=files_of(given.validated_data.get("files", [])),
            remove=given.validated_data.get("remove", []),
        )

    @extend_schema(responses=WORKBOOK)
    @action(detail=True)
    def inputs(self, request: Request, pk: str) -> HttpResponseBase:
        """The study's settings and tables, as a workbook that can be uploaded again."""
        return downloads.study_inputs(self.get_object())

    @extend_schema(responses=WORKBOOK)
    @action(detail=False)
    def template(self, request: Request) -> HttpResponseBase:
        """A synthetic study as a workbook, with help on every table and setting."""
        return downloads.template()

    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    @action(detail=False)
    def example(self, request: Request) -> HttpResponseBase:
        """The CSV files of a synthetic study that takes its deaths from the source `field`."""
        return downloads.example_zip(actor_of(request))


class StudyRuns(Reports, RetrieveModelMixin, GenericViewSet[StudyRun]):
    """A run's progress, then its result or its error."""

    permission_classes = ANALYSTS
    serializer_class = StudyRunSerializer
    downloads = downloads
    queryset = StudyRun.objects.none()

    def get_queryset(self) -> QuerySet[StudyRun]:
        return StudyRun.objects.visible_to(actor_of(self.request))

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True)
    def csv(self, request: Request, pk: str) -> HttpResponseBase:
        """The result's rows, unrounded."""
        return downloads.results_csv(self.get_object())

    @extend_schema(request=None, responses=cancelling(StudyRunSummarySerializer))
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop the run. It will have no result."""
        run = self.get_object()
        cancel_run(actor=actor_of(request), run=run)
        return Response(StudyRunSummarySerializer(run).data)

    @extend_schema(responses=NewerDeathsSerializer)
    @action(detail=True, url_path="newer-deaths")
    def newer(self, request: Request, pk: str) -> Response:
        """Whether the source has coded deaths that this run did not take."""
        found = newer_deaths(actor=actor_of(request), run=self.get_object())
        return Response(NewerDeathsSerializer(found).data)

    @extend_schema(
        parameters=[OpenApiParameter("other", int, OpenApiParameter.PATH)],
        responses=StudyComparisonSerializer,
    )
    @action(detail=True, url_path="compare/(?P<other>[0-9]+)")
    def compare(self, request: Request, pk: str, other: str) -> Response:
        """This run as `first` beside another as `second`."""
        second = get_object_or_404(self.get_queryset(), pk=other)
        found = comparison.compare(self.get_object(), second)
        return Response(StudyComparisonSerializer(found).data)


class RiskSets(APIView):
    permission_classes = ANALYSTS

    @extend_schema(responses=RiskSetSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The built-in sets of relative risks, then those that your analyses saved."""
        return Response(
            RiskSetSerializer(AnalysisFinder(actor_of(request)).risk_sets(), many=True).data
        )
