"""The physician's reviews."""

from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework.fields import BooleanField
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from coding.allocation.discussions import with_unread_messages
from coding.allocation.offers import current_reviews_of, hand_back, take_next_case
from coding.allocation.physicians import profile_of, update_physician
from coding.allocation.slots import TAKEN
from coding.models import Review
from coding.portal import serializers
from coding.portal.case_files import discussion_of, own_review, read_case_file, serve_media
from coding.workflow.reviews import NeedsConfirmation, save_draft, send_message, submit_review
from coding.workflow.uncodable import cannot_code
from core.errors import Refusal
from core.icd10.search import look_up
from core.roles import Permission
from core.web.api import ServesFile, actor_of, can, validated

PHYSICIANS = [can(Permission.CODE_DEATHS)]
CONFLICT = OpenApiResponse(description="The record has moved on; `detail` says how.")


def _case_file(request: Request, review_id: UUID) -> Response:
    file = read_case_file(actor=actor_of(request), review_id=review_id)
    return Response(serializers.CaseFileSerializer(file).data)


@extend_schema(
    parameters=[
        OpenApiParameter("state", enum=[state.value for state in TAKEN]),
        OpenApiParameter("unread", bool, description="Only those with a message for you to read."),
    ]
)
class Reviews(ListAPIView[Review]):
    """The reviews that you hold or have submitted, newest first."""

    permission_classes = PHYSICIANS
    serializer_class = serializers.ReviewSerializer
    queryset = Review.objects.none()

    def get_queryset(self) -> QuerySet[Review]:
        unread = self.request.query_params.get("unread") in BooleanField.TRUE_VALUES
        listed = with_unread_messages if unread else current_reviews_of
        reviews = listed(actor_of(self.request)).order_by("-assigned_at", "-pk")
        state = self.request.query_params.get("state")
        if state and state not in TAKEN:
            raise Refusal("Give held or submitted.", code="unknown_review_state", field="state")
        return reviews.filter(state=state) if state else reviews


class NextReview(APIView):
    permission_classes = PHYSICIANS

    @extend_schema(
        request=None,
        responses={
            200: serializers.CaseFileSerializer,
            204: OpenApiResponse(description="No case is waiting for you."),
        },
    )
    def post(self, request: Request) -> Response:
        """Take the next case. Until you finish it, asking again returns the same one."""
        taken = take_next_case(actor=actor_of(request))
        return _case_file(request, taken.uuid) if taken else Response(status=204)


class OneReview(APIView):
    permission_classes = PHYSICIANS

    @extend_schema(responses={200: serializers.CaseFileSerializer, 409: CONFLICT})
    def get(self, request: Request, review_id: UUID) -> Response:
        """Your review with its narrative, and what earlier stages found. Reading is audited."""
        return _case_file(request, review_id)


class Submit(APIView):
    permission_classes = PHYSICIANS

    @extend_schema(
        request=serializers.AnswerSerializer,
        responses={
            200: serializers.ReviewSerializer,
            400: OpenApiResponse(
                description="Refused. With `warnings`, send it again as `confirmed` to insist."
            ),
            409: CONFLICT,
        },
    )
    def post(self, request: Request, review_id: UUID) -> Response:
        """Give the underlying cause and keywords. Sending the same answer again is harmless."""
        answer = validated(serializers.AnswerSerializer, request.data)
        try:
            review = submit_review(actor=actor_of(request), review_id=review_id, **answer)
        except NeedsConfirmation as doubt:
            return Response({"detail": doubt.message, "warnings": doubt.warnings}, status=400)
        return Response(serializers.ReviewSerializer(review).data)


class Draft(APIView):
    permission_classes = PHYSICIANS

    @extend_schema(request=serializers.DraftSerializer, responses={204: None, 409: CONFLICT})
    def put(self, request: Request, review_id: UUID) -> Response:
        """Replace your draft, which nobody else sees."""
        draft = validated(serializers.DraftSerializer, request.data)
        save_draft(actor=actor_of(request), review_id=review_id, draft=dict(draft))
        return Response(status=204)


class Media(ServesFile, APIView):
    permission_classes = PHYSICIANS

    @extend_schema(responses={(200, "*/*"): bytes, 409: CONFLICT})
    def get(self, request: Request, review_id: UUID, sha256: str) -> HttpResponseBase:
        """A recording or document of your review's report. Reading is audited.

        `?as=mp3` gives a recording's playable copy.
        """
        return serve_media(request, actor=actor_of(request), review_id=review_id, sha256=sha256)


class CannotCode(APIView):
    permission_classes = PHYSICIANS

    @extend_schema(request=serializers.CannotCodeSerializer, responses={204: None, 409: CONFLICT})
    def post(self, request: Request, review_id: UUID) -> Response:
        """Return the report to the field, or send it to readers of another language."""
        given = validated(serializers.CannotCodeSerializer, request.data)
        cannot_code(actor=actor_of(request), review_id=review_id, **given)
        return Response(status=204)


class HandBack(APIView):
    permission_classes = PHYSICIANS

    @extend_schema(request=serializers.HandBackSerializer, responses={204: None, 409: CONFLICT})
    def post(self, request: Request, review_id: UUID) -> Response:
        """Give the case up to another physician."""
        reason = validated(serializers.HandBackSerializer, request.data)["reason"]
        hand_back(actor=actor_of(request), review_id=review_id, reason=reason)
        return Response(status=204)


class Messages(APIView):
    permission_classes = PHYSICIANS

    @extend_schema(
        request=serializers.RemarkSerializer,
        responses={200: serializers.RemarkSerializer(many=True), 409: CONFLICT},
    )
    def post(self, request: Request, review_id: UUID) -> Response:
        """Write to your colleague during reconciliation. Returns the whole discussion."""
        actor = actor_of(request)
        text = validated(serializers.RemarkSerializer, request.data)["text"]
        send_message(actor=actor, review_id=review_id, text=text)
        remarks = discussion_of(own_review(actor, review_id))
        return Response(serializers.RemarkSerializer(remarks, many=True).data)


class Icd10(APIView):
    permission_classes = [can(Permission.CODE_DEATHS, Permission.COORDINATE_CODING)]

    @extend_schema(
        parameters=[OpenApiParameter("q", description="A code, a title or an everyday term.")],
        responses=serializers.MatchSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        """Look up ICD-10 codes."""
        matches = look_up(request.query_params.get("q", ""))
        return Response(serializers.MatchSerializer(matches, many=True).data)


class Availability(APIView):
    permission_classes = PHYSICIANS

    @extend_schema(responses=serializers.AvailabilitySerializer)
    def get(self, request: Request) -> Response:
        """Your languages and availability."""
        return Response(serializers.AvailabilitySerializer(profile_of(actor_of(request))).data)

    @extend_schema(
        request=serializers.AvailabilitySerializer, responses=serializers.AvailabilitySerializer
    )
    def patch(self, request: Request) -> Response:
        """Change the fields that you send. Only a coordinator sets the daily cap."""
        actor, fields = (
            actor_of(request),
            validated(serializers.AvailabilitySerializer, request.data),
        )
        physician = update_physician(actor=actor, user=actor, **fields)
        return Response(serializers.AvailabilitySerializer(physician).data)
