from dataclasses import asdict
from typing import Any

from rest_framework import serializers

from va_field.models import Attachment, Tablet
from va_field.reports.attachments import CONTENT_TYPES, MAX_ATTACHMENTS, MAX_BYTES
from va_field.tablet.devices import STATES
from va_field.tablet.worklist import Worklist

MAX_BATCH = 100
MAX_HELD = 500
SHA256 = r"^[0-9a-f]{64}\Z"
LONGEST_INTERVIEW = 30 * 24 * 3600


class SignInSerializer(serializers.Serializer[None]):
    username = serializers.CharField(max_length=150)
    password = serializers.CharField(max_length=1000, trim_whitespace=False)
    code = serializers.CharField(
        max_length=40, allow_blank=True, default="", help_text="For two-factor sign-in."
    )
    label = serializers.CharField(max_length=100, allow_blank=True, default="")  # type: ignore[assignment]
    device = serializers.UUIDField(
        allow_null=True, default=None, help_text="A random id. Its earlier sign-ins are ended."
    )


class SignedInSerializer(serializers.Serializer[None]):
    token = serializers.CharField()
    username = serializers.CharField()
    name = serializers.CharField()


class AnnouncedSerializer(serializers.Serializer[None]):
    sha256 = serializers.RegexField(SHA256)
    kind = serializers.ChoiceField(Attachment.Kind.values)
    content_type = serializers.CharField(max_length=100)
    size = serializers.IntegerField(min_value=1, max_value=MAX_BYTES)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        allowed = CONTENT_TYPES[attrs["kind"]]
        attrs["content_type"] = attrs["content_type"].partition(";")[0].strip().lower()
        if attrs["content_type"] not in allowed:
            raise serializers.ValidationError(f"Remove this file, or use {', '.join(allowed)}.")
        return attrs


class ClockField(serializers.DateTimeField):
    """A tablet's wrong clock is no reason to refuse an interview."""

    def to_internal_value(self, value: Any) -> Any:
        try:
            return super().to_internal_value(value)
        except serializers.ValidationError:
            return None


class SentReportSerializer(serializers.Serializer[None]):
    submission = serializers.UUIDField(help_text="New for each version. It makes retries safe.")
    interview = serializers.UUIDField(help_text="The task's, or a new one for a new death.")
    questionnaire = serializers.IntegerField(help_text="The version on which it was made.")
    answers = serializers.DictField()
    interviewed_on = serializers.DateField(allow_null=True, default=None)
    began_at = ClockField(allow_null=True, default=None, help_text="Orders one day's visits.")
    sent_at = ClockField(
        allow_null=True, default=None, help_text="The time now, by the clock that gave `began_at`."
    )
    duration_seconds = serializers.FloatField(allow_null=True, default=None)
    attachments = serializers.ListField(
        child=AnnouncedSerializer(), max_length=MAX_ATTACHMENTS, default=list
    )
    corrects = serializers.IntegerField(
        min_value=1, max_value=32767, allow_null=True, default=None, help_text="The task's version."
    )
    removed = serializers.ListField(
        child=serializers.RegexField(SHA256),
        max_length=MAX_HELD,
        default=list,
        help_text="The hashes of stored files that are wrong. All others stay.",
    )

    def validate_duration_seconds(self, seconds: float | None) -> int | None:
        # A tablet's wrong clock is no reason to refuse an interview.
        return round(seconds) if seconds and 0 < seconds <= LONGEST_INTERVIEW else None


class BatchSerializer(serializers.Serializer[None]):
    reports = SentReportSerializer(many=True, max_length=MAX_BATCH)  # type: ignore[call-arg]


class ReceiptSerializer(serializers.Serializer[Any]):
    submission = serializers.CharField(allow_null=True)
    status = serializers.ChoiceField(["stored", "media_missing", "rejected"])
    missing = serializers.ListField(child=serializers.CharField())
    errors = serializers.DictField(child=serializers.CharField())  # type: ignore[assignment]


class ReceiptsSerializer(serializers.Serializer[Any]):
    results = ReceiptSerializer(many=True)


class HeldSerializer(serializers.Serializer[Any]):
    interviews = serializers.ListField(child=serializers.UUIDField(), max_length=MAX_HELD)


class ErasedSerializer(serializers.Serializer[Any]):
    erased = serializers.ListField(child=serializers.UUIDField())


class WorklistSerializer(serializers.Serializer[Worklist]):
    username = serializers.CharField()
    programme = serializers.CharField()
    mourning_days = serializers.IntegerField()
    questionnaire = serializers.IntegerField(help_text="The latest version.")
    questionnaire_digest = serializers.CharField(help_text="Changes with its wording or checks.")
    areas = serializers.ListField(child=serializers.DictField(), help_text="`code` and `name`.")
    tasks = serializers.ListField(
        child=serializers.DictField(),
        help_text="`interview`, `kind` (first, reinterview or returned) and the way to the "
        "household. A returned one adds `comment`, `version`, `questionnaire`, `answers`, "
        "`unspoken` and `files`.",
    )

    def to_representation(self, instance: Worklist) -> dict[str, Any]:
        return asdict(instance)


class TabletSerializer(serializers.ModelSerializer[Tablet]):
    interviewer = serializers.CharField(source="token.user.username")
    revoked_at = serializers.DateTimeField(source="token.revoked_at", allow_null=True)
    state = serializers.ChoiceField(STATES, read_only=True)

    class Meta:
        model = Tablet
        fields = ["id", "interviewer", "label", "last_synced_at", "revoked_at", "state"]
