from typing import Any

from rest_framework import serializers

from core.ages import parse_age
from core.areas.tree import find_area
from core.errors import Refusal, quoted
from core.models import User
from core.sexes import parse_sex
from core.web.api import ParsedField
from va_field.models import Death, Interview, RefusedInterview, SuspectedDuplicate
from va_field.reports.api import OPTIONAL
from va_field.reports.submissions import Particulars
from va_field.supervision.assignment import MAX_AT_ONCE
from va_field.supervision.corrections import MAX_COMMENT, MAX_REASON


def _find_person(username: str) -> User:
    if user := User.objects.filter(username__iexact=username, is_active=True).first():
        return user
    raise Refusal(
        "Nobody has the username {username}. Correct it.",
        code="unknown_interviewer_username",
        username=quoted(username),
    )


class RegistrationSerializer(serializers.Serializer[Particulars]):
    id = serializers.CharField(help_text="Your id for this death. Repeats are safe.")
    name = serializers.CharField(help_text="Needed unless there is an address.", **OPTIONAL)
    area = ParsedField(find_area, help_text="A code. By default, your own area.", **OPTIONAL)
    address = serializers.CharField(**OPTIONAL)
    sex = ParsedField(parse_sex, **OPTIONAL)
    age = ParsedField(parse_age, help_text="Such as 54, 60-69 or 3 days.", **OPTIONAL)
    date_of_death = serializers.DateField(required=False, allow_null=True)
    interviewer = ParsedField(_find_person, help_text="A username.", **OPTIONAL)

    def particulars(self) -> Particulars:
        return Particulars(**{k: v for k, v in self.sent().items() if v is not None})

    def sent(self) -> dict[str, Any]:
        self.is_valid(raise_exception=True)
        if unknown := sorted(set(self.initial_data) - set(self.fields)):
            raise serializers.ValidationError(
                {name: [f"Unknown field. Use: {', '.join(self.fields)}."] for name in unknown[:20]}
            )
        return dict(self.validated_data)


class DeathChangesSerializer(RegistrationSerializer):
    """A field that is left out stays as it is. An empty one becomes unknown."""

    id = None  # type: ignore[assignment]

    def changes(self) -> dict[str, Any]:
        blank = Particulars(id="")
        return {name: value or getattr(blank, name) for name, value in self.sent().items()}


class RegisteredDeathSerializer(serializers.ModelSerializer[Death]):
    id = serializers.CharField(source="external_id")
    sex = serializers.CharField()
    age = serializers.CharField(source="age.label")
    area = serializers.CharField(source="area.code", allow_null=True)

    class Meta:
        model = Death
        fields = [
            "id",
            "name",
            "sex",
            "age",
            "date_of_death",
            "year",
            "area",
            "address",
            "struck_at",
        ]


class FirstInterviewSerializer(serializers.ModelSerializer[Interview]):
    death = RegisteredDeathSerializer()
    state = serializers.CharField(help_text="to_do, returned, refused or done.")
    interviewer = serializers.CharField(source="interviewer.username", allow_null=True)

    class Meta:
        model = Interview
        fields = ["uuid", "state", "interviewer", "death"]


class EditedDeathSerializer(serializers.Serializer[Any]):
    interview = FirstInterviewSerializer()
    changed = serializers.ListField(child=serializers.CharField())
    kept_from_report = serializers.ListField(
        child=serializers.CharField(),
        help_text="Fields where the report says otherwise, and stands.",
    )


class LaterReportSerializer(serializers.Serializer[Any]):
    interview = serializers.UUIDField(help_text="The first interview of the death to count.")


class WhoRefusalSerializer(serializers.ModelSerializer[RefusedInterview]):
    submission = serializers.CharField(source="external_id")
    source = serializers.CharField(source="source.name")  # type: ignore[assignment]
    area = serializers.CharField(source="area.code", allow_null=True)
    counted_as = serializers.CharField(
        source="counted_as.external_id", allow_null=True, help_text="The id of its death."
    )

    class Meta:
        model = RefusedInterview
        fields = ["id", "submission", "source", "area", "year", "counted_as"]


class DeathListSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()
    date_order = serializers.CharField(required=False, help_text="dmy or mdy.")


class RejectedDeathSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField()
    column = serializers.CharField()
    reason = serializers.CharField()


class DeathImportSerializer(serializers.Serializer[Any]):
    read = serializers.IntegerField()
    created = serializers.IntegerField()
    updated = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    rejected_rows = RejectedDeathSerializer(source="table.rejected", many=True)
    notes = serializers.ListField(source="table.notes", child=serializers.CharField())


class FieldAssignmentSerializer(serializers.Serializer[Any]):
    interviews = serializers.ListField(
        child=serializers.UUIDField(), min_length=1, max_length=MAX_AT_ONCE, write_only=True
    )
    interviewer = ParsedField(_find_person, help_text="A username.", write_only=True)
    assigned = serializers.IntegerField(read_only=True, help_text="How many changed hands.")


class ReturnSerializer(serializers.Serializer[Any]):
    comment = serializers.CharField(max_length=MAX_COMMENT)


class StrikeSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=MAX_REASON)


class FieldTallySerializer(serializers.Serializer[Any]):
    key = serializers.CharField(allow_null=True, help_text="An area's code or a username.")
    name = serializers.CharField()
    deaths = serializers.IntegerField()
    unassigned = serializers.IntegerField(source="stages.unassigned")
    to_do = serializers.IntegerField(source="stages.to_do")
    returned = serializers.IntegerField(source="stages.returned")
    refused = serializers.IntegerField(source="stages.refused")
    done = serializers.IntegerField(source="stages.done")


class FieldProgressSerializer(serializers.Serializer[Any]):
    total = FieldTallySerializer()
    by_area = FieldTallySerializer(many=True)
    by_interviewer = FieldTallySerializer(many=True)


class SuspectedDuplicateSerializer(serializers.ModelSerializer[SuspectedDuplicate]):
    earlier = RegisteredDeathSerializer(read_only=True)
    later = RegisteredDeathSerializer(read_only=True)
    decision = serializers.CharField(help_text="keep_earlier, keep_later or different; else open.")

    class Meta:
        model = SuspectedDuplicate
        fields = ["id", "earlier", "later", "decision", "decided_at"]
        read_only_fields = ["decided_at"]
