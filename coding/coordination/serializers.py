from typing import Any

from rest_framework import serializers as s

from coding.deciding import STAGES
from coding.models import Case, Decision, Message, Reopening, Review
from coding.portal.serializers import AccountSerializer
from core.sources import find_source
from core.web.api import ParsedField


class SourceQuerySerializer(s.Serializer[Any]):
    source = ParsedField(find_source, required=False)  # type: ignore[assignment]


class WorkQuerySerializer(SourceQuerySerializer):
    first = s.DateField(required=False, help_text="Default: the first of the last day's month.")
    last = s.DateField(required=False, help_text="Default: today.")


class CaseQuerySerializer(SourceQuerySerializer):
    reference = s.CharField(required=False, max_length=50, help_text="A reference or its start.")
    stage = s.ChoiceField(STAGES, required=False)
    unheard = s.BooleanField(required=False, help_text="Coded while a recording would not play.")


class QueueSerializer(s.Serializer[Any]):
    stage = s.CharField()
    cases = s.IntegerField()
    median_days = s.FloatField(allow_null=True)
    longest_days = s.FloatField(allow_null=True)


class StrandedSlotSerializer(s.Serializer[Any]):
    case = s.UUIDField()
    reference = s.CharField()
    stage = s.CharField()
    language = s.CharField()
    reason = s.CharField()


class BacklogSerializer(s.Serializer[Any]):
    waiting = s.IntegerField()
    final = s.IntegerField()
    backlog = QueueSerializer(many=True)
    stranded_total = s.IntegerField(help_text="Slots that nobody is eligible for, in all sources.")
    stranded = StrandedSlotSerializer(many=True)


class ShareSerializer(s.Serializer[Any]):
    share = s.FloatField(allow_null=True)
    share_lower = s.FloatField(allow_null=True)
    share_upper = s.FloatField(allow_null=True)


class KappaSerializer(ShareSerializer):
    pairs = s.IntegerField()
    same_category = s.IntegerField()
    kappa = s.FloatField(allow_null=True)
    kappa_se = s.FloatField(allow_null=True)
    kappa_lower = s.FloatField(allow_null=True)
    kappa_upper = s.FloatField(allow_null=True)


class AgeKappaSerializer(KappaSerializer):
    age = s.CharField()


class CauseKappaSerializer(KappaSerializer):
    code = s.CharField()
    title = s.CharField()


class PhysicianKappaSerializer(KappaSerializer):
    username = s.CharField()
    name = s.CharField()


class ConfusionSerializer(s.Serializer[Any]):
    code = s.CharField()
    title = s.CharField()
    other_code = s.CharField()
    other_title = s.CharField()
    pairs = s.IntegerField()


class IllDefinedShareSerializer(ShareSerializer):
    final = s.IntegerField()
    ill_defined = s.IntegerField()


class AgreementReportSerializer(KappaSerializer):
    by_age = AgeKappaSerializer(many=True)
    by_cause = CauseKappaSerializer(many=True)
    by_physician = PhysicianKappaSerializer(many=True)
    confused = ConfusionSerializer(many=True)
    ill_defined = IllDefinedShareSerializer()


class WorkDoneSerializer(s.Serializer[Any]):
    username = s.CharField()
    name = s.CharField()
    independent = s.IntegerField()
    reconciliation = s.IntegerField()
    adjudication = s.IntegerField()
    total = s.IntegerField()


class CompletedWorkSerializer(s.Serializer[Any]):
    first = s.DateField()
    last = s.DateField()
    complete = s.BooleanField(help_text="False if you also code: unfinished deaths are left out.")
    physicians = WorkDoneSerializer(many=True)


class ListedCaseSerializer(s.ModelSerializer[Case]):
    id = s.UUIDField(source="uuid")
    source = s.CharField(source="interview.death.source.name")  # type: ignore[assignment]

    class Meta:
        model = Case
        fields = ["id", "reference", "source", "round", "stage", "stage_since", "final_code"]


class RecordedReviewSerializer(s.ModelSerializer[Review]):
    id = s.UUIDField(source="uuid")
    case = s.UUIDField(source="case.uuid")
    state = s.CharField()
    certainty = s.CharField()
    narrative_quality = s.CharField()
    physician = s.CharField(source="physician.username", allow_null=True)

    class Meta:
        model = Review
        fields = [
            *("id", "case", "stage", "slot", "state", "physician", "code", "keywords"),
            *("certainty", "narrative_quality", "confirmed_warnings", "hand_back_reason"),
            *("assigned_at", "due_at", "closed_at"),
        ]


class RecordedMessageSerializer(s.ModelSerializer[Message]):
    physician = s.CharField(source="review.physician.username", allow_null=True)

    class Meta:
        model = Message
        fields = ["physician", "text", "sent_at"]


class RecordedDecisionSerializer(s.ModelSerializer[Decision]):
    class Meta:
        model = Decision
        fields = ["stage", "rule", "outcome", "final_code", "decided_at"]


class RecordedReopeningSerializer(s.ModelSerializer[Reopening]):
    by = s.CharField(source="by.username")

    class Meta:
        model = Reopening
        fields = ["by", "reason", "at"]


class RoundSerializer(s.Serializer[Any]):
    number = s.IntegerField()
    reopening = RecordedReopeningSerializer(allow_null=True)
    reviews = RecordedReviewSerializer(many=True)
    messages = RecordedMessageSerializer(many=True)
    decisions = RecordedDecisionSerializer(many=True)


class CaseHistorySerializer(s.Serializer[Any]):
    case = ListedCaseSerializer()
    account = AccountSerializer(allow_null=True)
    rounds = RoundSerializer(many=True)


class ReopenSerializer(s.Serializer[Any]):
    reason = s.CharField()


class LanguageSerializer(s.Serializer[Any]):
    language = s.CharField(allow_blank=True, max_length=35)


class RosterSettingsSerializer(s.Serializer[Any]):
    languages = s.ListField(child=s.CharField(max_length=35), max_length=100, required=False)
    available = s.BooleanField(required=False)
    away_until = s.DateField(allow_null=True, required=False)
    daily_cap = s.IntegerField(min_value=0, allow_null=True, required=False)


class WorkloadSerializer(s.Serializer[Any]):
    id = s.IntegerField(source="user.pk")
    username = s.CharField(source="user.username")
    name = s.CharField(source="user.name")
    settings = RosterSettingsSerializer(source="profile")
    held = s.IntegerField()
    overdue = s.IntegerField()
    can_sign_in = s.BooleanField(help_text="If not, allocation does not count on them.")
