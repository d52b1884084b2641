from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from coding.deciding import MARKS
from coding.training import exercises, practice
from coding.training.exercises import MAX_TEXT_LENGTH
from coding.workflow.reviews import NeedsConfirmation
from core.ages import parse_age
from core.icd10.search import MAX_QUERY_LENGTH
from core.roles import Permission
from core.sexes import parse_sex
from core.web.api import ParsedField, actor_of, can, validated


class PracticeDraftSerializer(Serializer[Any]):
    sex = ParsedField(parse_sex, help_text="male, female or unknown")
    age = ParsedField(parse_age, help_text="Such as 54, 3 days or 6 months")
    narrative = serializers.CharField(max_length=MAX_TEXT_LENGTH)
    reference_code = serializers.CharField(max_length=MAX_QUERY_LENGTH)
    explanation = serializers.CharField(max_length=MAX_TEXT_LENGTH)


class PracticeSummarySerializer(Serializer[Any]):
    id = serializers.UUIDField(source="uuid")
    number = serializers.IntegerField(source="pk")
    sex = serializers.CharField()
    age = serializers.CharField(source="age.label")
    narrative = serializers.CharField()
    retired = serializers.BooleanField()


class PracticeCaseSerializer(PracticeSummarySerializer):
    reference_code = serializers.CharField()
    explanation = serializers.CharField()


class RetirementSerializer(Serializer[Any]):
    retired = serializers.BooleanField()


class AttemptSerializer(Serializer[Any]):
    code = serializers.CharField(max_length=MAX_QUERY_LENGTH)
    confirmed = serializers.BooleanField(default=False, help_text="Keep it despite warnings.")


class MarkedSerializer(Serializer[Any]):
    code = serializers.CharField()
    title = serializers.CharField()
    mark = serializers.ChoiceField(list(MARKS.items()))
    answered_at = serializers.DateTimeField()


class PracticeFeedbackSerializer(MarkedSerializer):
    case = serializers.UUIDField(source="case.uuid")
    reference_code = serializers.CharField(source="case.reference_code")
    reference_title = serializers.CharField(source="case.reference_title")
    explanation = serializers.CharField(source="case.explanation")


class TraineeAnswerSerializer(MarkedSerializer):
    physician = serializers.CharField(source="physician.username")


class ExerciseSerializer(Serializer[Any]):
    id = serializers.UUIDField(source="uuid")
    number = serializers.IntegerField()
    sex = serializers.CharField()
    age = serializers.CharField()
    narrative = serializers.CharField()
    feedback = PracticeFeedbackSerializer(allow_null=True)


class PracticeScoreSerializer(Serializer[Any]):
    answered = serializers.IntegerField()
    right = serializers.IntegerField()
    same_category = serializers.IntegerField()
    same_group = serializers.IntegerField()
    different = serializers.IntegerField()
    percent = serializers.FloatField(allow_null=True, help_text="Right, or the same category.")


class PracticeResultSerializer(Serializer[Any]):
    physician = serializers.CharField(source="physician.username")
    score = PracticeScoreSerializer()


class TrainingView(GenericAPIView[Any]):
    def page(self, items: Any) -> list[Any]:
        return list(self.paginate_queryset(items) or [])

    def listing(self, shown_by: type[Serializer[Any]], rows: list[Any]) -> Response:
        return self.get_paginated_response(shown_by(rows, many=True).data)


class PhysicianView(TrainingView):
    permission_classes = [can(Permission.CODE_DEATHS)]


class CoordinatorView(TrainingView):
    permission_classes = [can(Permission.COORDINATE_CODING)]


class Exercises(PhysicianView):
    @extend_schema(responses=ExerciseSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The practice cases that you have yet to answer."""
        cases = self.page(practice.waiting_for(actor_of(request)))
        return self.listing(ExerciseSerializer, [*map(practice.exercise_of, cases)])


class OneExercise(PhysicianView):
    @extend_schema(responses=ExerciseSerializer)
    def get(self, request: Request, case_id: UUID) -> Response:
        """A practice case, with feedback once you have answered it."""
        exercise = practice.read_exercise(actor=actor_of(request), case_id=case_id)
        return Response(ExerciseSerializer(exercise).data)


class Attempt(PhysicianView):
    @extend_schema(request=AttemptSerializer, responses=ExerciseSerializer)
    def post(self, request: Request, case_id: UUID) -> Response:
        """Answer once. An unlikely code gets a 400 with `warnings` until it is `confirmed`."""
        attempt = validated(AttemptSerializer, request.data)
        try:
            exercise = practice.answer_case(actor=actor_of(request), case_id=case_id, **attempt)
        except NeedsConfirmation as doubt:
            return Response({"detail": doubt.message, "warnings": doubt.warnings}, status=400)
        return Response(ExerciseSerializer(exercise).data)


class OwnAnswers(PhysicianView):
    @extend_schema(responses=PracticeFeedbackSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your practice answers with their feedback, newest first."""
        answers = self.page(practice.answers_of(actor_of(request)))
        return self.listing(PracticeFeedbackSerializer, answers)


class OwnScore(PhysicianView):
    @extend_schema(responses=PracticeScoreSerializer)
    def get(self, request: Request) -> Response:
        """Your running score."""
        score = practice.score_of(actor_of(request))
        return Response(PracticeScoreSerializer(score).data)


class Cases(CoordinatorView):
    @extend_schema(responses=PracticeSummarySerializer(many=True))
    def get(self, request: Request) -> Response:
        """Every practice case, without its reference."""
        cases = self.page(exercises.all_cases(actor_of(request)))
        return self.listing(PracticeSummarySerializer, cases)

    @extend_schema(request=PracticeDraftSerializer, responses={201: PracticeCaseSerializer})
    def post(self, request: Request) -> Response:
        """Write a practice case."""
        draft = validated(PracticeDraftSerializer, request.data)
        case = exercises.write_case(actor=actor_of(request), **draft)
        return Response(PracticeCaseSerializer(case).data, status=201)


class OneCase(CoordinatorView):
    @extend_schema(responses=PracticeCaseSerializer)
    def get(self, request: Request, case_id: UUID) -> Response:
        """A practice case with its reference. Once you have read it, it is not set to you."""
        case = exercises.read_case(actor=actor_of(request), case_id=case_id)
        return Response(PracticeCaseSerializer(case).data)

    @extend_schema(request=PracticeDraftSerializer, responses=PracticeCaseSerializer)
    def put(self, request: Request, case_id: UUID) -> Response:
        """Correct a practice case. Its answers are marked again."""
        draft = validated(PracticeDraftSerializer, request.data)
        case = exercises.write_case(actor=actor_of(request), case_id=case_id, **draft)
        return Response(PracticeCaseSerializer(case).data)


class Retirement(CoordinatorView):
    @extend_schema(request=RetirementSerializer, responses=PracticeSummarySerializer)
    def put(self, request: Request, case_id: UUID) -> Response:
        """Retire a practice case, or put it back in use."""
        choice = validated(RetirementSerializer, request.data)
        case = exercises.set_retired(actor=actor_of(request), case_id=case_id, **choice)
        return Response(PracticeSummarySerializer(case).data)


class CaseAnswers(CoordinatorView):
    @extend_schema(responses=TraineeAnswerSerializer(many=True))
    def get(self, request: Request, case_id: UUID) -> Response:
        """What the physicians in your areas answered. This counts as reading the reference."""
        actor = actor_of(request)
        answers = practice.answers_to(actor, exercises.read_case(actor=actor, case_id=case_id))
        return self.listing(TraineeAnswerSerializer, self.page(answers))


class Results(CoordinatorView):
    @extend_schema(responses=PracticeResultSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The score of each physician in your areas."""
        rows = practice.results_of(self.page(practice.trainees_of(actor_of(request))))
        return self.listing(PracticeResultSerializer, rows)
