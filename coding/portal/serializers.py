"""Allow-lists: a field that is not named here never reaches a client."""

from typing import Any

from rest_framework import serializers

from coding.models import STAGE_CHOICES, Case, Certainty, NarrativeQuality, Review
from coding.portal.forms import ROUTES
from va_field.models import Attachment


class ReviewSerializer(serializers.ModelSerializer[Review]):
    id = serializers.UUIDField(source="uuid")
    case = serializers.CharField(source="case.reference")
    keywords = serializers.ListField(child=serializers.CharField())
    final_code = serializers.CharField(
        source="case.final_code", help_text="Empty until the case is final."
    )

    class Meta:
        model = Review
        fields = [
            "id",
            "case",
            "stage",
            "state",
            "assigned_at",
            "due_at",
            "code",
            "keywords",
            "certainty",
            "narrative_quality",
            "final_code",
        ]


class SymptomSerializer(serializers.Serializer[Any]):
    symptom = serializers.CharField(source="label")
    onset_days = serializers.FloatField(allow_null=True, help_text="Before death.")
    onset = serializers.CharField(source="onset_text")
    duration = serializers.CharField(source="duration_text")


class CaseAnswerSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(help_text="positive, detail or negative, in that order.")
    section = serializers.CharField()
    question = serializers.CharField(source="label")
    answer = serializers.CharField(source="text")


class CaseMediaSerializer(serializers.Serializer[Any]):
    sha256 = serializers.CharField()
    content_type = serializers.CharField()
    arrived = serializers.SerializerMethodField()
    playback = serializers.SerializerMethodField(
        help_text="Of a recording's MP3 copy: waiting, delayed, ready, partial or unplayable."
    )
    seconds = serializers.IntegerField(allow_null=True, help_text="The copy's length.")

    def get_playback(self, attachment: Attachment) -> str | None:
        return attachment.playback if attachment.kind == Attachment.Kind.AUDIO else None

    def get_arrived(self, attachment: Attachment) -> bool:
        return bool(attachment.file)


class AccountSerializer(serializers.Serializer[Any]):
    sex = serializers.CharField()
    age = serializers.CharField()
    language = serializers.CharField()
    narrative = serializers.CharField(
        help_text="With known names, and numbers that identify, masked."
    )
    timeline = SymptomSerializer(many=True)
    answers = CaseAnswerSerializer(many=True)
    attachments = CaseMediaSerializer(many=True)
    withheld = serializers.IntegerField(help_text="Answers of a WHO or mapped report left out.")
    narrative_withheld = serializers.BooleanField(help_text="It exists, but is left out.")
    recording_missing = serializers.BooleanField(help_text="Its recording has not arrived.")
    recording_withheld = serializers.BooleanField(
        help_text="The narrative's recording is withheld."
    )
    labelled = serializers.BooleanField(help_text="False if questions are only field names.")


class OpinionSerializer(serializers.Serializer[Any]):
    stage = serializers.ChoiceField(STAGE_CHOICES)
    by = serializers.CharField()
    code = serializers.CharField()
    title = serializers.CharField()
    keywords = serializers.ListField(child=serializers.CharField())
    certainty = serializers.CharField()


class RemarkSerializer(serializers.Serializer[Any]):
    by = serializers.CharField(read_only=True)
    text = serializers.CharField()
    sent_at = serializers.DateTimeField(read_only=True)
    unread = serializers.BooleanField(
        read_only=True, help_text="You wrote it, and your colleague has yet to see it."
    )


class DraftSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(required=False, allow_blank=True)
    keywords = serializers.ListField(child=serializers.CharField(), required=False)
    certainty = serializers.ChoiceField(Certainty.choices, required=False, allow_blank=True)
    narrative_quality = serializers.ChoiceField(
        NarrativeQuality.choices, required=False, allow_blank=True
    )


class CaseFileSerializer(serializers.Serializer[Any]):
    review = ReviewSerializer()
    draft = DraftSerializer()
    report = AccountSerializer(source="account")
    history = OpinionSerializer(many=True, help_text="The codes of earlier stages.")
    discussion = RemarkSerializer(many=True)
    colleague_absent = serializers.BooleanField(
        help_text="In reconciliation: nobody is there to read a message now."
    )


class AnswerSerializer(DraftSerializer):
    code = serializers.CharField(help_text="The underlying cause, such as I21 or C34.9.")
    keywords = serializers.ListField(child=serializers.CharField())
    confirmed = serializers.BooleanField(default=False, help_text="Accepts the code's warnings.")


class CannotCodeSerializer(serializers.Serializer[Any]):
    route = serializers.ChoiceField(ROUTES)
    reason = serializers.CharField()
    language = serializers.CharField(default="", allow_blank=True, help_text="The narrative's.")


class AvailabilitySerializer(serializers.Serializer[Any]):
    languages = serializers.ListField(child=serializers.CharField(), required=False)
    available = serializers.BooleanField(required=False)
    away_until = serializers.DateField(required=False, allow_null=True)
    email = serializers.EmailField(
        required=False, allow_blank=True, write_only=True, help_text="For the daily email alone."
    )
    wants_email = serializers.BooleanField(required=False)
    daily_cap = serializers.IntegerField(read_only=True)


class HandBackSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField()


class MatchSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    title = serializers.CharField()
    term = serializers.CharField(help_text="The everyday term that matched, if one did.")


class CaseSerializer(serializers.ModelSerializer[Case]):
    id = serializers.UUIDField(source="uuid")
    reference = serializers.CharField()

    class Meta:
        model = Case
        fields = ["id", "reference", "round", "stage"]


class ChangeSerializer(serializers.Serializer[Any]):
    case = CaseSerializer()
    coded = AccountSerializer(allow_null=True)
    latest = AccountSerializer()
    version = serializers.IntegerField()


class SettlementSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(help_text="The latest version, as you read it.")
    recode = serializers.BooleanField(help_text="False keeps the coding.")
