"""The page and the endpoint that compare algorithms with physicians, by any cause list.

They are here because an analyst's own lists are. `coding.algorithms` works out the figures.
"""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponseBase
from django.views.decorators.http import require_safe
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from coding.algorithms.api import FromSource
from coding.algorithms.comparison import compare_algorithms
from coding.algorithms.views import coordination_page
from coding.coordination.forms import SourceForm
from coding.coordination.scope import is_blinded
from core.access import SignedInRequest, requires
from core.icd10.cause_lists import CauseList
from core.roles import Permission
from core.web.api import actor_of, can
from core.web.figures import recent_figures
from mortality.cause_lists.registry import cause_list_choices, find_cause_list

DEFAULT_LIST = "who-va-2016"


class ComparisonForm(SourceForm):
    causes = forms.ChoiceField(
        label="Cause list",
        required=False,
        choices=lambda: sorted(cause_list_choices(), key=lambda each: each[0] != DEFAULT_LIST),
    )

    def clean_causes(self) -> CauseList:
        return find_cause_list(self.cleaned_data["causes"] or DEFAULT_LIST)


@requires(Permission.COORDINATE_CODING)
@require_safe
def comparison(request: SignedInRequest) -> HttpResponseBase:
    form = ComparisonForm(request.GET)
    context = {"form": form, "rows": [], "blinded": is_blinded(request.user)}
    if form.is_valid():
        compare = partial(compare_algorithms, actor=request.user, **form.cleaned_data)
        figures = recent_figures(request, compare)
        context |= {"figures": figures, "rows": figures.value}
    return coordination_page(request, "mortality/quality/algorithms.html", context)


class AlgorithmQuerySerializer(FromSource):
    causes = serializers.CharField(default=DEFAULT_LIST)


class AlgorithmAccuracySerializer(serializers.Serializer[Any]):
    algorithm = serializers.CharField()
    age = serializers.CharField()
    deaths = serializers.IntegerField()
    causes = serializers.IntegerField(help_text="How many causes the physicians gave.")
    concordance = serializers.FloatField()
    chance_corrected_concordance = serializers.FloatField(allow_null=True)
    csmf_accuracy = serializers.FloatField(allow_null=True)
    left_out = serializers.IntegerField(help_text="The final cause has no row in the list.")
    unplaced = serializers.IntegerField(help_text="The algorithm's cause has none.")


class Comparison(GenericAPIView[Any]):
    permission_classes = [can(Permission.COORDINATE_CODING)]

    @extend_schema(
        parameters=[AlgorithmQuerySerializer], responses=AlgorithmAccuracySerializer(many=True)
    )
    def get(self, request: Request) -> Response:
        """Each algorithm against the physicians' final causes in your areas, by age group."""
        given = AlgorithmQuerySerializer.read(request.query_params)
        rows: Any = compare_algorithms(
            actor=actor_of(request), source=given["source"], causes=find_cause_list(given["causes"])
        )
        return self.get_paginated_response(self.paginate_queryset(rows))
