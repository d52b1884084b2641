"""The pages and API that say which area or interviewer an imported name means, and undo that."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_http_methods, require_safe
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import SignedInRequest, requires
from core.errors import Refusal, quoted
from core.models import Area, User
from core.web.api import actor_of, can
from core.web.confirmations import confirmation
from core.web.pagination import page_of
from va_field.intake.directory import suggestions
from va_field.intake.matches import change_match, match, matches, undo_match, unmatched
from va_field.models import Unmatched
from va_field.reports.scope import SUPERVISE, supervised_areas
from va_field.supervision.assignment import interviewers_for

LATEST = 10


class MeaningForm(forms.Form):
    area = forms.CharField(max_length=200, required=False)
    interviewer = forms.CharField(max_length=200, required=False)


class MatchForm(MeaningForm):
    pk = forms.IntegerField(widget=forms.HiddenInput)


class NameSearchForm(forms.Form):
    name = forms.CharField(label="Part of a name", required=False)


def _meaning(actor: User, area: str = "", interviewer: str = "") -> dict[str, Any]:
    found_area = own_area(actor, area) if area else None
    user = interviewers_for(actor).filter(username=interviewer).first() if interviewer else None
    if interviewer and not user:
        raise Refusal(
            "You have no interviewer {name}. Choose one, or ask for an account.",
            code="unknown_interviewer",
            field="interviewer",
            name=quoted(interviewer),
        )
    return {"area": found_area, "user": user}


def _match_chosen(actor: User, pk: int, area: str = "", interviewer: str = "") -> Unmatched:
    return match(actor=actor, unmatched_id=pk, **_meaning(actor, area, interviewer))


def own_area(actor: User, text: str) -> Area:
    own = supervised_areas(actor)
    found = own.filter(code__iexact=text) or own.filter(name__iexact=text)
    if len(found) == 1:
        return found[0]
    if found:
        message, code = "You have several areas called {name}. Choose a code.", "ambiguous_area"
    else:
        message, code = "You have no area called {name}. Choose a code.", "unknown_area"
    raise Refusal(message, code=code, field="area", name=quoted(text))


def _with_suggestions(actor: User, names: Iterable[Unmatched]) -> list[Any]:
    """Each gains `suggested`, a code or a username, and `suggestion`, the area or person."""
    listed: list[Any] = list(names)
    areas = set(supervised_areas(actor).values_list("pk", flat=True))
    found = suggestions(listed, areas, interviewers_for(actor))
    for name in listed:
        name.suggestion = meant = found.get(name.pk)
        name.suggested = meant and (meant.code if isinstance(meant, Area) else meant.username)
    return listed


def _choices(actor: User) -> dict[str, Any]:
    return {
        "areas": supervised_areas(actor).order_by("name").values("code", "name"),
        "interviewers": interviewers_for(actor).order_by("username"),
    }


@requires(SUPERVISE)
@require_http_methods(["GET", "HEAD", "POST"])
def matching(request: SignedInRequest) -> HttpResponse:
    form, problem = MatchForm(request.POST if "pk" in request.POST else None), ""
    try:
        if "suggested" in request.POST:
            return _match_as_suggested(request)
        if form.is_valid():
            name = _match_chosen(request.user, **form.cleaned_data)
            messages.success(request, f"“{name}” now means {name.area or name.user}.")
            return redirect("va_field:matching")
    except Refusal as refusal:
        problem = refusal.message
    page = page_of(request, unmatched(request.user))
    names = _with_suggestions(request.user, page)
    latest = list(matches(request.user)[: LATEST + 1])
    context = {
        "page": page,
        "names": names,
        "suggested": [name for name in names if name.suggested],
        "matches": latest[:LATEST],
        "more_matches": len(latest) > LATEST,
        "problem": problem or ("Choose from the list." if form.errors else ""),
    }
    return render(request, "va_field/uploads/matching.html", context | _choices(request.user))


def _match_as_suggested(request: SignedInRequest) -> HttpResponse:
    """Each is posted with the suggestion that was shown, so that none is matched unseen."""
    shown = dict(each.partition(" ")[::2] for each in request.POST.getlist("suggested"))
    ids = [int(pk) for pk in shown if pk.isdecimal() and len(pk) < 10]
    names = _with_suggestions(request.user, unmatched(request.user).filter(pk__in=ids))
    names = [name for name in names if name.suggested == shown.get(str(name.pk))]
    if len(names) < len(shown):
        raise Refusal("The suggestions have changed. Look at them again.", code="stale_suggestions")
    if asking := confirmation(
        request,
        question=f"Match {len(names)} name{pluralize(len(names))} as suggested?",
        consequences=[
            f"“{name}” will mean {name.suggestion} ({name.suggested})." for name in names
        ],
        button="Match them",
        back=request.path,
    ):
        return asking
    with transaction.atomic():
        for name in names:
            _match_chosen(request.user, name.pk, **{name.kind: name.suggested})
    messages.success(request, f"{len(names)} name{pluralize(len(names), ' is,s are')} matched.")
    return redirect("va_field:matching")


@requires(SUPERVISE)
@require_safe
def match_list(request: SignedInRequest) -> HttpResponse:
    listed, search = matches(request.user), NameSearchForm(request.GET)
    if search.is_valid():
        listed = listed.filter(key__contains=search.cleaned_data["name"].lower())
    context = {"page": page_of(request, listed), "search": search}
    return render(request, "va_field/uploads/matches.html", context)


@requires(SUPERVISE)
@require_http_methods(["GET", "HEAD", "POST"])
def match_page(request: SignedInRequest, pk: int) -> HttpResponse:
    actor, form, problem = request.user, MeaningForm(request.POST or None), ""
    name = get_object_or_404(matches(actor), pk=pk)
    try:
        if "undo" in request.POST:
            undo_match(actor=actor, match_id=pk)
            messages.success(request, f"The match of “{name}” is undone.")
            return redirect("va_field:matching")
        if form.is_valid():
            name = change_match(actor=actor, match_id=pk, **_meaning(actor, **form.cleaned_data))
            messages.success(request, f"“{name}” now means {name.area or name.user}.")
            return redirect("va_field:matching")
    except Refusal as refusal:
        problem = refusal.message
    context = {"name": name, "problem": problem or ("Choose from the list." if form.errors else "")}
    return render(request, "va_field/uploads/match.html", context | _choices(actor))


class UnmatchedSerializer(serializers.ModelSerializer[Unmatched]):
    kind = serializers.CharField(help_text=" or ".join(Unmatched.Kind.values))
    reports = serializers.IntegerField(help_text="How many reports wait for the match.")
    suggested = serializers.CharField(
        allow_null=True, help_text="The code of an area, or the username of an account, so named."
    )

    class Meta:
        model = Unmatched
        fields = ("id", "kind", "name", "reports", "suggested")


class MatchedNameSerializer(serializers.ModelSerializer[Unmatched]):
    kind = serializers.CharField(help_text=" or ".join(Unmatched.Kind.values))
    area = serializers.CharField(source="area.code", allow_null=True)
    interviewer = serializers.CharField(source="user.username", allow_null=True)
    matched_by = serializers.CharField(source="matched_by.username", allow_null=True)
    deaths = serializers.IntegerField(help_text="Those it placed, which undoing it moves back.")
    refusals = serializers.IntegerField()

    class Meta:
        model = Unmatched
        fields = (
            *("id", "kind", "name", "area", "interviewer", "matched_by", "matched_at"),
            *("deaths", "refusals", "untraced"),
        )


class NameMatchSerializer(serializers.Serializer[Any]):
    area = serializers.CharField(required=False, help_text="The area's code.")
    interviewer = serializers.CharField(required=False, help_text="The interviewer's username.")


class UnmatchedNames(ListAPIView[Unmatched]):
    """Areas and interviewers that imported reports name, and that Causeway does not know."""

    permission_classes = [can(SUPERVISE)]
    serializer_class = UnmatchedSerializer
    queryset = Unmatched.objects.none()

    def get_queryset(self) -> QuerySet[Unmatched]:
        return unmatched(actor_of(self.request))

    def paginate_queryset(self, queryset: Any) -> list[Any]:
        return _with_suggestions(actor_of(self.request), super().paginate_queryset(queryset) or [])


class MatchName(APIView):
    permission_classes = [can(SUPERVISE)]

    @extend_schema(request=NameMatchSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Say what a name means, for the reports already stored and those to come."""
        given = NameMatchSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        _match_chosen(actor_of(request), pk, **given.validated_data)
        return Response(status=204)


class Matches(ListAPIView[Unmatched]):
    """The matches that bear on your areas, latest first. A name keeps its id once it is matched."""

    permission_classes = [can(SUPERVISE)]
    serializer_class = MatchedNameSerializer
    queryset = Unmatched.objects.none()

    def get_queryset(self) -> QuerySet[Unmatched]:
        return matches(actor_of(self.request))


class OneMatch(APIView):
    permission_classes = [can(SUPERVISE)]

    @extend_schema(responses=MatchedNameSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """What a name was matched to, and how much that placed."""
        return Response(
            MatchedNameSerializer(get_object_or_404(matches(actor_of(request)), pk=pk)).data
        )

    @extend_schema(request=NameMatchSerializer, responses={204: None})
    def put(self, request: Request, pk: int) -> Response:
        """Change the match. What it placed moves with it."""
        actor, given = actor_of(request), NameMatchSerializer(data=request.data)
        get_object_or_404(matches(actor), pk=pk)
        given.is_valid(raise_exception=True)
        change_match(actor=actor, match_id=pk, **_meaning(actor, **given.validated_data))
        return Response(status=204)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Undo the match. What it placed goes back, unless someone has since moved it."""
        undo_match(actor=actor_of(request), match_id=pk)
        return Response(status=204)
