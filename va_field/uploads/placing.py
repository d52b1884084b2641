"""The page and API that find deaths with no area, or the wrong one, and place them."""

import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.functions import Coalesce
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_http_methods
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import SignedInRequest, requires
from core.errors import Refusal
from core.models import User
from core.sources import source_names
from core.web.api import actor_of, can
from core.web.confirmations import ASK, confirmation
from core.web.pagination import page_of
from va_field.intake.aliases import is_universal
from va_field.intake.placements import Waiting, place, placeable, unplace
from va_field.models import Interview, RefusedInterview
from va_field.models.deaths import read_months
from va_field.reports.refused_interviews import refusals_of
from va_field.reports.scope import SUPERVISE, supervised_areas
from va_field.uploads.matches import own_area

MAX_AT_ONCE = 1000
DEATHS, REFUSALS = "deaths", "refusals"


def _found(actor: User, given: Mapping[str, Any]) -> QuerySet[Any]:
    """First interviews or refusals, each with its `sent_id` and the `place` that it names."""
    records: QuerySet[Any]
    if given.get("kind") == REFUSALS:
        to, waiting = "", F("unmatched__name")
        records = refusals_of(actor).select_related("area", "source", "placement__placed_by")
    else:
        to = "death__"
        waiting = Subquery(  # type: ignore[assignment]
            Waiting.objects.filter(interview=OuterRef("pk")).values("unmatched__name")[:1]
        )
        records = placeable(actor).select_related("death__source", "death__placement__placed_by")
    given_as: Any = Coalesce(waiting, f"{to}placement__name__name")
    records = records.annotate(
        sent_id=F(f"{to}external_id"),
        place=Case(When(death__erased_at=None, then=given_as)) if to else given_as,
    )
    if given.get("placed"):
        records = records.filter(**{f"{to}placement__placed_by__isnull": False})
    if given.get("now_in") or not given.get("placed"):
        area = own_area(actor, given["now_in"]) if given.get("now_in") else None
        records = records.filter(**{f"{to}area": area})
    if source := given.get("source"):
        records = records.filter(**{f"{to}source__name": source})
    if text := given.get("search"):
        who = Q(interviewer__username__icontains=text) | Q(interviewer__name__icontains=text)
        what = Q(sent_id__icontains=text) | Q(place__icontains=text)
        records = records.filter(what | who if to else what)
    return records.order_by(f"{to}id")


def _sides(records: QuerySet[Any]) -> dict[str, Any]:
    none = {"interviews": Interview.objects.none(), "refusals": RefusedInterview.objects.none()}
    return none | {"interviews" if records.model is Interview else "refusals": records}


class PlacingFilter(forms.Form):
    kind = forms.ChoiceField(
        label="Show", choices=[(DEATHS, "Deaths"), (REFUSALS, "Refusals")], required=False
    )
    now_in = forms.CharField(
        required=False, widget=forms.TextInput({"list": "areas", "placeholder": "No area"})
    )
    source = forms.ChoiceField(
        choices=lambda: [("", "All"), *((name, name) for name in source_names())], required=False
    )
    search = forms.CharField(label="Id, place or interviewer", required=False)
    placed = forms.BooleanField(label="Placed by a supervisor", required=False)


@requires(SUPERVISE)
@require_http_methods(["GET", "HEAD", "POST"])
def placing(request: SignedInRequest) -> HttpResponse:
    actor, filters, problem = request.user, PlacingFilter(request.GET), ""
    records: QuerySet[Any] = Interview.objects.none()
    try:
        if filters.is_valid():
            records = _found(actor, filters.cleaned_data)
            if request.method == "POST":
                return _act(request, records)
    except Refusal as refusal:
        problem = refusal.message
    page = page_of(request, records)
    if records.model is Interview:
        read_months(each.death for each in page)
    context = {
        "page": page,
        # A UUID tells a reader nothing, but the number on a paper form does.
        "readable_ids": {each.sent_id for each in page if not is_universal(each.sent_id)},
        "filters": filters,
        "problem": problem,
        "of_refusals": records.model is RefusedInterview,
        "sees_no_area": actor.can_in(SUPERVISE, None),
        "areas": supervised_areas(actor).order_by("name").values("code", "name"),
        "ticked": request.POST.getlist("ticked"),
        "most": MAX_AT_ONCE,
    }
    return render(request, "va_field/uploads/placing.html", context)


def _act(request: SignedInRequest, listed: QuerySet[Any]) -> HttpResponse:
    actor, here = request.user, request.get_full_path()
    noun = "death" if listed.model is Interview else "refusal"
    if ASK in request.POST:
        # The answer posts these ids, so that a death which arrives meanwhile is not placed unseen.
        every = listed.values_list("pk", flat=True)[:MAX_AT_ONCE]
        request.POST = request.POST.copy()  # type: ignore[assignment]
        request.POST["ticked"] = " ".join(map(str, every))  # type: ignore[misc]
    ids = re.findall(r"[0-9]{1,17}", " ".join(request.POST.getlist("ticked")))[:MAX_AT_ONCE]
    chosen = listed.filter(pk__in=ids)
    if not (count := chosen.count()):
        raise Refusal("Tick at least one in the list.", code="nothing_to_place")
    if "take_back" in request.POST:
        count = unplace(actor=actor, **_sides(chosen))
        outcome = "put back"
    else:
        area = own_area(actor, _area_given(request))
        if asking := confirmation(
            request,
            question=f"Place {count:,} {noun}{pluralize(count)} in {area}?",
            consequences=["They will count in that area's tables, and its staff will see them."],
            button="Place them",
            back=here,
        ):
            return asking
        count = place(actor=actor, area=area, **_sides(chosen))
        outcome = f"placed in {area}"
    messages.success(request, f"{count:,} {noun}{pluralize(count, ' is,s are')} {outcome}.")
    return redirect(here)


def _area_given(request: SignedInRequest) -> str:
    text = request.POST.get("area", "").strip()
    if not text or "\0" in text:
        raise Refusal("Choose the area to place them in.", code="place_needs_area", field="area")
    return text


class PlacingFilterSerializer(serializers.Serializer[Any]):
    kind = serializers.RegexField(
        f"^({DEATHS}|{REFUSALS})$", default=DEATHS, help_text=f"{DEATHS} or {REFUSALS}."
    )
    now_in = serializers.CharField(required=False, help_text="An area's code; none by default.")
    source = serializers.CharField(required=False)  # type: ignore[assignment]
    search = serializers.CharField(required=False, help_text="Part of an id, place or interviewer.")
    placed = serializers.BooleanField(default=False, help_text="Only those placed singly.")


class PlaceableSerializer(serializers.Serializer[Any]):
    interview = serializers.UUIDField(source="uuid", allow_null=True)
    refusal = serializers.SerializerMethodField()
    id = serializers.CharField(source="sent_id", help_text="The sender's id for the death.")
    place = serializers.CharField(allow_null=True, help_text="The unknown name that it gave.")
    area = serializers.SerializerMethodField()

    def get_refusal(self, record: Interview | RefusedInterview) -> int | None:
        return record.pk if isinstance(record, RefusedInterview) else None

    def get_area(self, record: Interview | RefusedInterview) -> str | None:
        area = record.area if isinstance(record, RefusedInterview) else record.death.area
        return area.code if area else None


class ChosenRecordsSerializer(serializers.Serializer[Any]):
    interviews = serializers.ListField(
        child=serializers.UUIDField(), default=list, max_length=MAX_AT_ONCE
    )
    refusals = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**62),
        default=list,
        max_length=MAX_AT_ONCE,
    )

    def records(self, actor: User) -> dict[str, Any]:
        """All of them or none."""
        self.is_valid(raise_exception=True)
        uuids, ids = (set(self.validated_data[name]) for name in ("interviews", "refusals"))
        interviews = placeable(actor).filter(uuid__in=uuids)
        refusals = refusals_of(actor).filter(pk__in=ids)
        if not (uuids or ids) or (interviews.count(), refusals.count()) != (len(uuids), len(ids)):
            raise Refusal(
                "Give interviews or refusals that are in your areas. List them again.",
                code="not_placeable",
            )
        return {"interviews": interviews, "refusals": refusals}


class PlacementSerializer(ChosenRecordsSerializer):
    area = serializers.CharField(help_text="The area's code.")


MOVED = inline_serializer("Moved", {"moved": serializers.IntegerField()})


class Placements(ListAPIView[Any]):
    permission_classes = [can(SUPERVISE)]
    serializer_class = PlaceableSerializer
    queryset = Interview.objects.none()

    @extend_schema(parameters=[PlacingFilterSerializer])
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Reported deaths, or refusals, that have no area or are in the one given."""
        return super().get(request, *args, **kwargs)

    def get_queryset(self) -> QuerySet[Any]:
        given = PlacingFilterSerializer(data=self.request.query_params)
        given.is_valid(raise_exception=True)
        return _found(actor_of(self.request), given.validated_data)

    @extend_schema(request=PlacementSerializer, responses=MOVED)
    def post(self, request: Request) -> Response:
        """Place them in an area. No match moves them after that."""
        actor, given = actor_of(request), PlacementSerializer(data=request.data)
        records = given.records(actor)
        area = own_area(actor, given.validated_data["area"])
        return Response({"moved": place(actor=actor, area=area, **records)})


class PlacementsTakenBack(APIView):
    permission_classes = [can(SUPERVISE)]

    @extend_schema(request=ChosenRecordsSerializer, responses=MOVED)
    def post(self, request: Request) -> Response:
        """Put those that a supervisor placed back where they would otherwise be."""
        actor = actor_of(request)
        records = ChosenRecordsSerializer(data=request.data).records(actor)
        return Response({"moved": unplace(actor=actor, **records)})
