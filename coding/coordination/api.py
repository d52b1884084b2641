"""The coordinator's API."""

from dataclasses import asdict
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.generics import GenericAPIView, ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from coding.allocation.offers import release_review
from coding.allocation.physicians import update_physician
from coding.coordination import serializers as s
from coding.coordination.agreement import agreement_in
from coding.coordination.backlog import backlog_in
from coding.coordination.history import find_cases, read_history, serve_media
from coding.coordination.roster import (
    completed_work,
    held_work,
    period_of,
    release_all,
    roster,
    workloads,
)
from coding.coordination.scope import is_blinded
from coding.models import Case
from coding.portal.api import CONFLICT
from coding.portal.case_files import read_change
from coding.portal.serializers import CaseSerializer, ChangeSerializer, SettlementSerializer
from coding.workflow.cases import changed_cases, reopen_case, settle_change
from coding.workflow.uncodable import set_language
from core.models import DEFAULT_SOURCE, Source, User
from core.roles import Permission
from core.sources import find_source
from core.web.api import actor_of, can, validated

COORDINATORS = [can(Permission.COORDINATE_CODING)]


class CoordinatorView(GenericAPIView[Any]):
    permission_classes = COORDINATORS

    @property
    def actor(self) -> User:
        return actor_of(self.request)

    def page(self, items: Any) -> list[Any]:
        return list(self.paginate_queryset(items) or [])

    def source(self) -> Source:
        query = validated(s.SourceQuerySerializer, self.request.query_params)
        return query.get("source") or find_source(DEFAULT_SOURCE)


class Backlog(CoordinatorView):
    @extend_schema(parameters=[s.SourceQuerySerializer], responses=s.BacklogSerializer)
    def get(self, request: Request) -> Response:
        """Waiting cases by stage, and slots nobody can take. The default source is `field`."""
        report = backlog_in(actor=self.actor, source=self.source())
        return Response(s.BacklogSerializer(report).data)


class Agreement(CoordinatorView):
    @extend_schema(parameters=[s.SourceQuerySerializer], responses=s.AgreementReportSerializer)
    def get(self, request: Request) -> Response:
        """Agreement of independent reviews, with 95% intervals. The default source is `field`."""
        report = agreement_in(actor=self.actor, source=self.source())
        return Response(s.AgreementReportSerializer(report).data)


class CompletedWork(CoordinatorView):
    @extend_schema(parameters=[s.WorkQuerySerializer], responses=s.CompletedWorkSerializer)
    def get(self, request: Request) -> Response:
        """Each physician's submitted reviews by stage, with both days included."""
        query = validated(s.WorkQuerySerializer, request.query_params)
        period = period_of(query.get("first"), query.get("last"))
        rows = completed_work(actor=self.actor, source=query.get("source"), period=period)
        work = {**asdict(period), "complete": not is_blinded(self.actor), "physicians": rows}
        return Response(s.CompletedWorkSerializer(work).data)


class Cases(CoordinatorView):
    @extend_schema(parameters=[s.CaseQuerySerializer], responses=s.ListedCaseSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The cases in your areas, newest first."""
        cases = find_cases(
            actor=self.actor, **validated(s.CaseQuerySerializer, request.query_params)
        )
        return self.get_paginated_response(s.ListedCaseSerializer(self.page(cases), many=True).data)


class OneCase(CoordinatorView):
    @extend_schema(responses=s.CaseHistorySerializer)
    def get(self, request: Request, case_id: UUID) -> Response:
        """A case's masked account and every round, latest first. Each reading is audited."""
        history = read_history(actor=self.actor, case_id=case_id)
        return Response(s.CaseHistorySerializer(history).data)


class Media(CoordinatorView):
    @extend_schema(responses={(200, "application/octet-stream"): bytes})
    def get(self, request: Request, case_id: UUID, sha256: str) -> HttpResponseBase:
        """A recording or document of the case. `?as=mp3` gives a recording's playable copy."""
        return serve_media(request, actor=self.actor, case_id=case_id, sha256=sha256)


class Reopen(CoordinatorView):
    @extend_schema(request=s.ReopenSerializer, responses={204: None})
    def post(self, request: Request, case_id: UUID) -> Response:
        """Have a final case coded afresh. Its earlier decisions remain."""
        get_object_or_404(find_cases(actor=self.actor), uuid=case_id)
        reopen_case(
            actor=self.actor, case_id=case_id, **validated(s.ReopenSerializer, request.data)
        )
        return Response(status=204)


class Language(CoordinatorView):
    @extend_schema(request=s.LanguageSerializer, responses={204: None})
    def post(self, request: Request, case_id: UUID) -> Response:
        """Correct the language by which a case is allocated. An empty one suits everybody."""
        set_language(
            actor=self.actor, case_id=case_id, **validated(s.LanguageSerializer, request.data)
        )
        return Response(status=204)


class Physicians(CoordinatorView):
    @extend_schema(responses=s.WorkloadSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The physicians in your areas, with their settings and how much they hold."""
        rows = workloads(self.actor, self.page(roster(self.actor)))
        return self.get_paginated_response(s.WorkloadSerializer(rows, many=True).data)


class OnePhysician(CoordinatorView):
    @extend_schema(request=s.RosterSettingsSerializer, responses=s.RosterSettingsSerializer)
    def patch(self, request: Request, physician_id: int) -> Response:
        """Set a physician's languages, availability or cap."""
        user = get_object_or_404(roster(self.actor), pk=physician_id)
        fields = validated(s.RosterSettingsSerializer, request.data)
        profile = update_physician(actor=self.actor, user=user, **fields)
        return Response(s.RosterSettingsSerializer(profile).data)


class HeldWork(CoordinatorView):
    @extend_schema(responses=s.RecordedReviewSerializer(many=True))
    def get(self, request: Request, physician_id: int) -> Response:
        """The reviews that a physician holds, soonest due first."""
        user = get_object_or_404(roster(self.actor), pk=physician_id)
        reviews = self.page(held_work(self.actor, user).select_related("physician"))
        return self.get_paginated_response(s.RecordedReviewSerializer(reviews, many=True).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, physician_id: int) -> Response:
        """Take back everything that the physician holds in your areas."""
        release_all(actor=self.actor, physician_id=physician_id)
        return Response(status=204)


class TakeBack(CoordinatorView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, review_id: UUID) -> Response:
        """Take back one held review and offer it to other physicians."""
        release_review(actor=self.actor, review_id=review_id)
        return Response(status=204)


class ChangedCases(ListAPIView[Case]):
    """Cases whose report was edited after coding began."""

    permission_classes = COORDINATORS
    serializer_class = CaseSerializer
    queryset = Case.objects.none()

    def get_queryset(self) -> QuerySet[Case]:
        return changed_cases(actor_of(self.request))


class ChangedCase(APIView):
    permission_classes = COORDINATORS

    @extend_schema(responses=ChangeSerializer)
    def get(self, request: Request, case_id: UUID) -> Response:
        """The version that physicians read, and the latest. Reading is audited."""
        change = read_change(actor=actor_of(request), case_id=case_id)
        return Response(ChangeSerializer(change).data)

    @extend_schema(
        request=SettlementSerializer,
        responses={200: CaseSerializer, 409: CONFLICT},
    )
    def post(self, request: Request, case_id: UUID) -> Response:
        """Have the case coded afresh from the latest version, or keep its coding."""
        choice = validated(SettlementSerializer, request.data)
        case = settle_change(actor=actor_of(request), case_id=case_id, **choice)
        return Response(CaseSerializer(case).data)
