from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework.exceptions import ValidationError
from rest_framework.generics import ListAPIView
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.sexes import SEXES
from core.uploads.limits import read_unstored
from core.uploads.workflow import date_order_asked
from core.web.api import actor_of, can, validated
from va_field.models import Death, Interview, RefusedInterview, SuspectedDuplicate
from va_field.reports.refused_interviews import count_as, refusals_of
from va_field.reports.scope import (
    SUPERVISE,
    first_interviews_of,
    pairs_of,
    supervised,
    supervised_areas,
)
from va_field.supervision import duplicates, serializers
from va_field.supervision.assignment import assign_interviews
from va_field.supervision.corrections import restore, return_report, strike_out
from va_field.supervision.duplicate_scan import scan
from va_field.supervision.edits import edit_death, reopen_refusal
from va_field.supervision.forms import STAGE_CHOICES, DeathFilter
from va_field.supervision.progress import progress_of
from va_field.supervision.registration import import_death_list, register_death
from va_field.supervision.serializers import FirstInterviewSerializer, SuspectedDuplicateSerializer

AREA = OpenApiParameter("area", description="An area's code. Those inside it are included.")
FILTERS = [
    AREA,
    OpenApiParameter("interviewer", description="A username."),
    OpenApiParameter("search", description="Words of a name or address, or an id."),
    OpenApiParameter("sex", enum=list(SEXES)),
    OpenApiParameter("age", description="Such as 54 or 60-69."),
    OpenApiParameter("died", description="Such as 2024, 2024-03 or 2024-03-14."),
    OpenApiParameter("stage", enum=[stage for stage, _ in STAGE_CHOICES]),
]


class ForSupervisors(APIView):
    permission_classes = [can(SUPERVISE)]


def _interviews(request: Request) -> QuerySet[Interview]:
    return Interview.objects.filter(supervised(actor_of(request), "death__"))


def _first_interview(request: Request, uuid: UUID) -> Interview:
    return get_object_or_404(first_interviews_of(actor_of(request)), uuid=uuid)


@extend_schema_view(get=extend_schema(parameters=FILTERS))
class Deaths(ForSupervisors, ListAPIView[Interview]):
    """The deaths that you supervise, each with its first interview, newest first."""

    serializer_class = FirstInterviewSerializer

    def get_queryset(self) -> QuerySet[Interview]:
        filters = DeathFilter(self.request.query_params, actor=actor_of(self.request))
        if not filters.is_valid():
            raise ValidationError({name: list(map(str, e)) for name, e in filters.errors.items()})
        return filters.interviews()

    @extend_schema(
        request=serializers.RegistrationSerializer,
        responses={200: FirstInterviewSerializer, 201: FirstInterviewSerializer},
    )
    def post(self, request: Request) -> Response:
        """Register a death. Sent again, it is stored once; changed, it is corrected."""
        particulars = serializers.RegistrationSerializer(data=request.data).particulars()
        done = register_death(actor=actor_of(request), particulars=particulars)
        status = 201 if done.outcome == "created" else 200
        return Response(FirstInterviewSerializer(done.interview).data, status)


class OneDeath(ForSupervisors):
    @extend_schema(responses=FirstInterviewSerializer)
    def get(self, request: Request, uuid: UUID) -> Response:
        """A death, named by its first interview."""
        return Response(FirstInterviewSerializer(_first_interview(request, uuid)).data)

    @extend_schema(
        request=serializers.DeathChangesSerializer, responses=serializers.EditedDeathSerializer
    )
    def patch(self, request: Request, uuid: UUID) -> Response:
        """Correct what was registered. Where its report says otherwise, the report stands."""
        interview = _first_interview(request, uuid)
        changes = serializers.DeathChangesSerializer(data=request.data).changes()
        edited = edit_death(actor=actor_of(request), interview=interview, changes=changes)
        return Response(serializers.EditedDeathSerializer(edited).data)


class Reopening(ForSupervisors):
    @extend_schema(request=serializers.DeathChangesSerializer, responses=FirstInterviewSerializer)
    def post(self, request: Request, uuid: UUID) -> Response:
        """Reopen a refusal, given a name or address. With no interviewer it is unassigned."""
        interview = _first_interview(request, uuid)
        changes = serializers.DeathChangesSerializer(data=request.data).changes()
        interview = reopen_refusal(actor=actor_of(request), interview=interview, changes=changes)
        return Response(FirstInterviewSerializer(interview).data)


def _later_death(request: Request) -> Death:
    sent = validated(serializers.LaterReportSerializer, request.data)
    return _first_interview(request, sent["interview"]).death


class AgreedLater(ForSupervisors):
    @extend_schema(
        request=serializers.LaterReportSerializer, responses=SuspectedDuplicateSerializer
    )
    def post(self, request: Request, uuid: UUID) -> Response:
        """Count a refusal as the death that its family reported later. This decides a pair."""
        refused, death = _first_interview(request, uuid), _later_death(request)
        pair = duplicates.join_refusal(actor=actor_of(request), refused=refused, death=death)
        return Response(SuspectedDuplicateSerializer(pair).data)


class WhoRefusals(ForSupervisors, ListAPIView[RefusedInterview]):
    """The WHO forms without consent in your areas, newest first."""

    serializer_class = serializers.WhoRefusalSerializer

    def get_queryset(self) -> QuerySet[RefusedInterview]:
        found = refusals_of(actor_of(self.request))
        return found.select_related("source", "area", "counted_as").order_by("-pk")


class WhoAgreedLater(ForSupervisors):
    @extend_schema(request=serializers.LaterReportSerializer, responses={204: None})
    def put(self, request: Request, pk: int) -> Response:
        """Count a refused WHO form as the death that its family reported later."""
        refusal = get_object_or_404(refusals_of(actor_of(request)), pk=pk)
        count_as(actor=actor_of(request), refusal=refusal, death=_later_death(request))
        return Response(status=204)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Count the refusal on its own again."""
        refusal = get_object_or_404(refusals_of(actor_of(request)), pk=pk)
        count_as(actor=actor_of(request), refusal=refusal, death=None)
        return Response(status=204)


class DeathList(ForSupervisors):
    parser_classes = [MultiPartParser]

    @extend_schema(
        request=serializers.DeathListSerializer, responses=serializers.DeathImportSerializer
    )
    def post(self, request: Request) -> Response:
        """Register a file's deaths: id, name, area, [sex, age, date_of_death, address, …]."""
        sent = validated(serializers.DeathListSerializer, request.data)
        file, order = read_unstored(sent["file"]), sent.get("date_order")
        with date_order_asked():
            done = import_death_list(actor=actor_of(request), file=file, date_order=order)
        return Response(serializers.DeathImportSerializer(done).data)


class Assignments(ForSupervisors):
    serializer_class = serializers.FieldAssignmentSerializer

    def post(self, request: Request) -> Response:
        """Give interviews to someone who covers their areas: all of them, or none."""
        sent = validated(self.serializer_class, request.data)
        interviews = list(_interviews(request).filter(uuid__in=sent["interviews"]))
        if len(interviews) < len(set(sent["interviews"])):
            raise Http404
        assigned = assign_interviews(
            actor=actor_of(request), interviews=interviews, interviewer=sent["interviewer"]
        )
        return Response({"assigned": assigned})


class Return(ForSupervisors):
    @extend_schema(request=serializers.ReturnSerializer, responses={204: None})
    def post(self, request: Request, uuid: UUID) -> Response:
        """Return a report to its interviewer, with a comment."""
        interview = get_object_or_404(_interviews(request), uuid=uuid)
        comment = validated(serializers.ReturnSerializer, request.data)["comment"]
        return_report(actor=actor_of(request), interview=interview, comment=comment)
        return Response(status=204)


class Striking(ForSupervisors):
    @extend_schema(request=serializers.StrikeSerializer, responses={204: None})
    def put(self, request: Request, uuid: UUID) -> Response:
        """Strike out a death that did not happen, named by its first interview. It is kept."""
        death = _first_interview(request, uuid).death
        reason = validated(serializers.StrikeSerializer, request.data)["reason"]
        strike_out(actor=actor_of(request), death=death, reason=reason)
        return Response(status=204)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, uuid: UUID) -> Response:
        """Restore the death, so that it is counted again."""
        death = _first_interview(request, uuid).death
        restore(actor=actor_of(request), death=death)
        return Response(status=204)


class Progress(ForSupervisors):
    @extend_schema(parameters=[AREA], responses=serializers.FieldProgressSerializer)
    def get(self, request: Request) -> Response:
        """First interviews by stage, for each area and each interviewer."""
        actor, code = actor_of(request), request.query_params.get("area", "").replace("\0", "")
        area = get_object_or_404(supervised_areas(actor), code=code) if code else None
        return Response(serializers.FieldProgressSerializer(progress_of(actor, area)).data)


@extend_schema_view(get=extend_schema(parameters=[OpenApiParameter("decided", bool)]))
class Duplicates(ForSupervisors, ListAPIView[SuspectedDuplicate]):
    """Suspected duplicates that wait for a decision, or those that have one."""

    serializer_class = SuspectedDuplicateSerializer

    def get_queryset(self) -> QuerySet[SuspectedDuplicate]:
        actor = actor_of(self.request)
        if self.request.query_params.get("decided") in ("true", "1"):
            return duplicates.pairs_decided(actor)
        scan(duplicates.SCANNED_ON_OPENING)
        return duplicates.pairs_to_decide(actor)


class DuplicateDecision(ForSupervisors):
    serializer_class = SuspectedDuplicateSerializer

    def put(self, request: Request, pk: int) -> Response:
        """Decide. Of two records of one death, only the one that you keep is counted."""
        pair = get_object_or_404(pairs_of(actor_of(request)), pk=pk)
        decision = validated(self.serializer_class, request.data)["decision"]
        pair = duplicates.decide(actor=actor_of(request), pair=pair, decision=decision)
        return Response(self.serializer_class(pair).data)

    def delete(self, request: Request, pk: int) -> Response:
        """Undo the decision."""
        pair = get_object_or_404(pairs_of(actor_of(request)), pk=pk)
        duplicates.undo(actor=actor_of(request), pair=pair)
        return Response(status=204)
