from rest_framework import serializers

from core.web.api import JobSerializer
from costing.inputs.saved_analyses import MAX_ANALYSES
from costing.models import Study, StudyRun
from costing.runs.api import UploadField


class NewStudySerializer(serializers.Serializer[None]):
    files = serializers.ListField(
        child=UploadField(allow_empty_file=True),
        allow_empty=False,
        help_text="One workbook, or all of the study's CSV files.",
    )
    mortality_source = serializers.SlugField(required=False, allow_blank=True, max_length=50)
    mortality_release = serializers.CharField(
        required=False, allow_blank=True, max_length=200, help_text="A release's name or id."
    )
    relative_risks = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=220,
        help_text="A built-in set, or the name or id of an analysis that saved one.",
    )
    analyses = serializers.ListField(
        child=serializers.CharField(max_length=220),
        required=False,
        max_length=MAX_ANALYSES,
        help_text="Names or ids of finished analyses to take tables from and to report.",
    )
    year = serializers.IntegerField(required=False, min_value=1900, max_value=2099)
    prorate = serializers.BooleanField(
        default=None,
        allow_null=True,
        help_text="False leaves a source's deaths of unknown age, sex or cause unshared.",
    )
    redistribute = serializers.BooleanField(
        default=None,
        allow_null=True,
        help_text="True shares out a source's ill-defined deaths, unless the study says no.",
    )


class StudyCopySerializer(serializers.Serializer[None]):
    settings = serializers.JSONField(
        required=False, help_text='Those to change, like `{"year": 2021}`. Null clears one.'
    )
    files = serializers.ListField(
        child=UploadField(allow_empty_file=True),
        required=False,
        help_text="Tables to add, or to take the place of those of their names.",
    )
    remove = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Tables to leave out."
    )

    def validate_settings(self, settings: object) -> dict[str, str]:
        text = serializers.CharField(allow_blank=True, allow_null=True)
        given = serializers.DictField(child=text).run_validation(settings)
        return {name: value or "" for name, value in given.items()}


class NewerDeathsSerializer(serializers.Serializer[object]):
    changed = serializers.BooleanField(help_text="Whether the year's coded deaths now differ.")
    coded_then = serializers.FloatField(allow_null=True)
    coded_now = serializers.FloatField(allow_null=True)
    later_years = serializers.ListField(child=serializers.IntegerField())


class StudyComparisonSerializer(serializers.Serializer[object]):
    same_money = serializers.BooleanField(help_text="If false, costs have no `difference`.")
    settings = serializers.ListField(child=serializers.DictField(), help_text="Those that differ.")
    tables = serializers.ListField(child=serializers.DictField(), help_text="Those that differ.")
    totals = serializers.ListField(child=serializers.DictField())
    causes = serializers.ListField(child=serializers.DictField())


class StudyTotalsSerializer(serializers.Serializer[dict]):
    """Each total is null where the study lacks its inputs."""

    attributable_deaths = serializers.FloatField(allow_null=True)
    ypll = serializers.FloatField(allow_null=True)
    mortality_cost = serializers.FloatField(allow_null=True)
    healthcare_cost = serializers.FloatField(allow_null=True)
    morbidity_cost = serializers.FloatField(allow_null=True)
    total_cost = serializers.FloatField(allow_null=True)


class StudyRunSummarySerializer(serializers.ModelSerializer[StudyRun]):
    job = JobSerializer()
    totals = StudyTotalsSerializer(allow_null=True)

    class Meta:
        model = StudyRun
        fields = ["id", "study", "job", "version", "totals"]


class StudyRunSerializer(StudyRunSummarySerializer):
    inputs = serializers.DictField(help_text="The study's `settings` and `tables`, as read.")
    result = serializers.DictField(
        allow_null=True,
        help_text="`totals`, their `coverage`, `rows`, `accounts` of what was not attributed, "
        "`unshared`, `uncovered_causes`, `sample`, `warnings`, "
        "`assumptions` and `analyses`, as `cost_study --format json` prints them. Null until the "
        "job is done.",
    )

    class Meta(StudyRunSummarySerializer.Meta):
        fields = [*StudyRunSummarySerializer.Meta.fields, "inputs", "result"]


class StudySerializer(serializers.ModelSerializer[Study]):
    areas = serializers.SlugRelatedField(slug_field="code", many=True, read_only=True)  # type: ignore[var-annotated]
    runs = StudyRunSummarySerializer(many=True, help_text="The latest first.")

    class Meta:
        model = Study
        fields = ["id", "name", "whole_programme", "areas", "created_at", "runs"]


class RiskSetSerializer(serializers.Serializer[object]):
    name = serializers.CharField()
    title = serializers.CharField()
    citation = serializers.CharField()
    caveats = serializers.ListField(child=serializers.CharField())
