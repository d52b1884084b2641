from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from coding.quality.copies import copied_narratives, copies_of
from coding.quality.interviewers import standings
from coding.quality.pairs import paired_deaths, pairs_of, read_pair
from coding.quality.ratings import (
    Ratings,
    narratives_of,
    own_ratings,
    rated_reports,
    ratings_of,
    supervised_ratings,
    tally,
    tally_by_interviewer,
)
from core.roles import Permission
from core.web.api import actor_of, can, validated


class QualityPeriodSerializer(Serializer[Any]):
    days = serializers.IntegerField(
        default=365, min_value=0, max_value=36_500, help_text="Reports this recent; 0 means all."
    )


class QualityFigureSerializer(Serializer[Any]):
    value = serializers.FloatField(allow_null=True, help_text="A share from 0 to 1, or a median.")
    count = serializers.IntegerField(help_text="The reports or pairs behind it.")
    flagged = serializers.BooleanField()


class NotDoneSerializer(Serializer[Any]):
    stage = serializers.CharField()
    count = serializers.IntegerField()


class StandingSerializer(Serializer[Any]):
    interviewer = serializers.CharField(source="interviewer.username")
    interviews = serializers.IntegerField()
    selected = serializers.IntegerField()
    repeated = serializers.IntegerField()
    not_done = NotDoneSerializer(many=True, help_text="Those selected but not repeated.")
    coverage = serializers.FloatField()
    facts = QualityFigureSerializer()
    symptoms = QualityFigureSerializer()
    cause = QualityFigureSerializer()
    narrative_characters = QualityFigureSerializer()
    minutes = QualityFigureSerializer()
    ill_defined = QualityFigureSerializer()


class ComparedLineSerializer(Serializer[Any]):
    topic = serializers.CharField()
    first = serializers.CharField()
    second = serializers.CharField()
    agrees = serializers.BooleanField(allow_null=True)


class ComparedInterviewSerializer(Serializer[Any]):
    id = serializers.UUIDField(source="uuid")
    interviewer = serializers.CharField(source="interviewer.username", allow_null=True)


class PairSummarySerializer(Serializer[Any]):
    death = serializers.UUIDField(source="death.uuid")
    first = ComparedInterviewSerializer(source="first.interview")
    second = ComparedInterviewSerializer(source="second.interview")
    facts_share = serializers.FloatField(allow_null=True)
    symptoms_share = serializers.FloatField(allow_null=True)
    cause = ComparedLineSerializer()


class PairSerializer(PairSummarySerializer):
    facts = ComparedLineSerializer(many=True)
    symptoms = ComparedLineSerializer(many=True)
    first_narrative = serializers.CharField(source="first.narrative")
    second_narrative = serializers.CharField(source="second.narrative")


class CopiedNarrativeSerializer(Serializer[Any]):
    interview = ComparedInterviewSerializer()
    original = ComparedInterviewSerializer(allow_null=True, help_text="Null outside your areas.")
    likeness = serializers.FloatField()


class RatedNarrativeSerializer(Serializer[Any]):
    interview = serializers.UUIDField()
    received_at = serializers.DateTimeField()
    sex = serializers.CharField()
    age = serializers.CharField()
    narrative = serializers.CharField()
    ratings = serializers.ListField(
        child=serializers.CharField(), help_text="good, fair or poor; the best first."
    )


class RatingTallySerializer(Serializer[Any]):
    narratives = serializers.IntegerField()
    good = serializers.IntegerField()
    fair = serializers.IntegerField()
    poor = serializers.IntegerField()


class InterviewerRatingsSerializer(RatingTallySerializer):
    interviewer_id = serializers.IntegerField()
    username = serializers.CharField()


class QualityView(GenericAPIView[Any]):
    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]

    def page(self, items: Any) -> list[Any]:
        return list(self.paginate_queryset(items) or [])


class Interviewers(QualityView):
    @extend_schema(
        parameters=[QualityPeriodSerializer],
        responses=StandingSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        """Each interviewer's figures in your areas, those with flags first."""
        period = validated(QualityPeriodSerializer, request.query_params)
        rows = self.page(standings(actor=actor_of(request), days=period["days"]))
        return self.get_paginated_response(StandingSerializer(rows, many=True).data)


class Pairs(QualityView):
    @extend_schema(responses=PairSummarySerializer(many=True))
    def get(self, request: Request) -> Response:
        """The deaths in your areas that have two reports."""
        rows = list(pairs_of(self.page(paired_deaths(actor_of(request)))))
        return self.get_paginated_response(PairSummarySerializer(rows, many=True).data)


class OnePair(QualityView):
    @extend_schema(responses=PairSerializer)
    def get(self, request: Request, death_id: UUID) -> Response:
        """A death's two reports side by side. Each reading is audited."""
        pair = read_pair(actor=actor_of(request), death_id=death_id)
        return Response(PairSerializer(pair).data)


class Copies(QualityView):
    @extend_schema(responses=CopiedNarrativeSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Narratives in your areas that are nearly the same as an earlier one."""
        actor = actor_of(request)
        rows = copies_of(actor, self.page(copied_narratives(actor)))
        shown = CopiedNarrativeSerializer(rows, many=True)
        return self.get_paginated_response(shown.data)


class RatingsView(GenericAPIView[Any]):
    def rated(self, ratings: Ratings) -> Response:
        reports = self.paginate_queryset(rated_reports(ratings)) or []
        rated = narratives_of(actor_of(self.request), reports)
        shown = RatedNarrativeSerializer(rated, many=True)
        return self.get_paginated_response(shown.data)


class Feedback(RatingsView):
    permission_classes = [can(Permission.SUBMIT_REPORTS)]

    @extend_schema(responses=RatedNarrativeSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Physicians' ratings of your narratives, once both independent reviews are in."""
        return self.rated(own_ratings(actor_of(request)))


class FeedbackTally(RatingsView):
    permission_classes = [can(Permission.SUBMIT_REPORTS)]

    @extend_schema(responses=RatingTallySerializer)
    def get(self, request: Request) -> Response:
        """How many of each rating your narratives have had."""
        counts = tally(own_ratings(actor_of(request)))
        return Response(RatingTallySerializer(counts).data)


class RatedInterviewers(RatingsView):
    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]

    @extend_schema(responses=InterviewerRatingsSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Ratings of the narratives in your areas, by interviewer."""
        rows = tally_by_interviewer(supervised_ratings(actor_of(request)))
        shown = InterviewerRatingsSerializer(self.paginate_queryset(rows), many=True)
        return self.get_paginated_response(shown.data)


class OneInterviewer(RatingsView):
    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]

    @extend_schema(responses=RatedNarrativeSerializer(many=True))
    def get(self, request: Request, interviewer_id: int) -> Response:
        """One interviewer's rated narratives in your areas."""
        return self.rated(ratings_of(actor_of(request), interviewer_id))
