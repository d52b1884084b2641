import secrets
from dataclasses import replace
from hashlib import sha256
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from core.access import SignedInRequest, public, require, requires
from core.errors import Refusal
from core.roles import Permission
from core.web.confirmations import confirmation
from core.web.figures import current_figures
from core.web.forms import refusals_shown_on
from core.web.pagination import page_of
from mortality.models import Publication, Release
from mortality.models.releases import MAX_NAME_LENGTH
from mortality.releases import archive, presentation, publication, snapshots
from mortality.releases.comparison import compare
from mortality.releases.suppression import DEFAULT_THRESHOLD, MAX_THRESHOLD, MIN_THRESHOLD
from mortality.tables import formats
from mortality.tables.files import table_download
from mortality.tables.inputs import mortality_table
from mortality.tables.selection import portal_settings
from mortality.tabulation.result import MortalityTable
from mortality.tabulation.settings import TableSettings

FORMATS = {"csv": "CSV", "xlsx": "Workbook", "json": "JSON"}
ROWS_A_PAGE = 100
OFFERED_FOR_COMPARISON = 100
analysts = requires(Permission.VIEW_TABLES)
page_with_form = require_http_methods(["GET", "HEAD", "POST"])


class ReleaseForm(forms.Form):
    name = forms.CharField(
        max_length=MAX_NAME_LENGTH,
        help_text="The title in its citation, such as Causes of death in 2024, first edition.",
    )
    # New each time the page is opened, so that only a repeated click sends the same one.
    token = forms.CharField(widget=forms.HiddenInput, required=False, initial=secrets.token_hex)


class PublishForm(forms.Form):
    threshold = forms.IntegerField(
        label="Suppress counts under",
        initial=DEFAULT_THRESHOLD,
        min_value=MIN_THRESHOLD,
        max_value=MAX_THRESHOLD,
    )


@analysts
@require_safe
def releases(request: SignedInRequest) -> HttpResponseBase:
    page = page_of(request, archive.releases_visible_to(request.user))
    return render(request, "mortality/releases/list.html", {"page": page})


@analysts
@page_with_form
def new_release(request: SignedInRequest) -> HttpResponseBase:
    settings = portal_settings(request.GET, actor=request.user)
    form = ReleaseForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(
                snapshots.create_release(actor=request.user, settings=settings, **form.cleaned_data)
            )
    figures = current_figures(request, lambda: _preview(request, settings))
    context = {"form": form, "figures": figures, **(figures.value or {})}
    return render(request, "mortality/releases/new.html", context)


def _preview(request: SignedInRequest, settings: TableSettings) -> dict[str, Any]:
    try:
        return _shown(request, mortality_table(actor=request.user, settings=settings))
    except Refusal as refusal:
        if not request.htmx:
            raise
        # htmx shows only a successful response.
        return {"refusal": refusal.message}


@analysts
@page_with_form
def release_page(request: SignedInRequest, release_id: UUID) -> HttpResponseBase:
    """The release in full. Posting to it publishes it, once any warning has been seen."""
    release = archive.release_for(request.user, release_id)
    form = PublishForm(request.POST if request.method == "POST" else None)
    warning = publication.overlap_warning(release)
    # The form sends back the warning that stood above it, in case there is a newer one.
    warned = sha256(warning.encode()).hexdigest() if warning else ""
    if form.is_valid():
        require(request.user, Permission.PUBLISH_RELEASES)
        with refusals_shown_on(form):
            if warning and request.POST.get("warned") != warned:
                raise Refusal(
                    "Nothing was changed. Read the warning before you publish.",
                    code="warning_unread",
                )
            if asking := _ask_before_publishing(request, release, **form.cleaned_data):
                return asking
            publication.publish(actor=request.user, release=release, **form.cleaned_data)
            messages.success(request, "Published. Anyone with its address can read it.")
            return redirect(release)
    others = archive.releases_visible_to(request.user).exclude(pk=release.pk)
    context = {
        "release": release,
        "form": form,
        "may_publish": request.user.can(Permission.PUBLISH_RELEASES),
        "warning": warning,
        "warned": warned,
        "exposure": publication.exposure_warning(release),
        "others": others[:OFFERED_FOR_COMPARISON],
        **_shown(request, archive.table_of(release)),
    }
    return render(request, "mortality/releases/release.html", context)


def _ask_before_publishing(
    request: SignedInRequest, release: Release, threshold: int
) -> HttpResponseBase | None:
    return confirmation(
        request,
        question=f"Publish “{release.name}”?",
        consequences=[
            "Anyone with its address can read and download it without signing in. Counts under "
            f"{threshold} are suppressed.",
            "You can withdraw it, but not the copies that readers have made.",
        ],
        button="Publish",
        back=release.get_absolute_url(),
    )


@analysts
@require_safe
def download(request: SignedInRequest, release_id: UUID, kind: str) -> HttpResponseBase:
    release = archive.release_for(request.user, release_id)
    return _download(release, archive.table_of(release), kind)


@analysts
@require_POST
def verify(request: SignedInRequest, release_id: UUID) -> HttpResponseBase:
    release = archive.release_for(request.user, release_id)
    verdict = snapshots.verify(release)
    level = messages.SUCCESS if all(verdict.values()) else messages.ERROR
    messages.add_message(request, level, snapshots.verdict_text(verdict))
    return redirect(release)


@requires(Permission.PUBLISH_RELEASES)
@require_POST
def withdraw(request: SignedInRequest, release_id: UUID) -> HttpResponseBase:
    release = archive.release_for(request.user, release_id)
    if asking := confirmation(
        request,
        question=f"Withdraw “{release.name}”?",
        consequences=[
            "Its public page and downloads close at once, so links and citations lead nowhere.",
            "Readers keep any copies that they made. You can publish the release again.",
        ],
        button="Withdraw",
        back=release.get_absolute_url(),
    ):
        return asking
    publication.withdraw(actor=request.user, release=release)
    messages.success(request, "Withdrawn. Its public page and downloads are closed.")
    return redirect(release)


@analysts
@require_safe
def comparison(request: SignedInRequest, release_id: UUID) -> HttpResponseBase:
    chosen = [
        archive.release_for(request.user, release_id),
        archive.find_release(request.user, request.GET.get("with", "")),
    ]
    before, after = sorted(chosen, key=lambda release: release.created_at)
    found = compare(archive.table_of(before), archive.table_of(after))
    page = page_of(request, list(presentation.differences(found)), ROWS_A_PAGE)
    context = {"before": before, "after": after, "found": found, "page": page}
    return render(request, "mortality/releases/comparison.html", context)


@public
@never_cache
@require_safe
def public_page(request: HttpRequest, release_id: UUID) -> HttpResponseBase:
    live = _live(release_id)
    table = publication.served_table(live)
    context = {"release": live.release, **_shown(request, table)}
    return render(request, "mortality/releases/public.html", context)


@public
@never_cache
@require_safe
def public_download(request: HttpRequest, release_id: UUID, kind: str) -> HttpResponseBase:
    live = _live(release_id)
    return _download(live.release, publication.served_table(live), kind)


def _live(release_id: UUID) -> Publication:
    live = archive.live_publications().select_related("release")
    light = live.defer("release__frozen_inputs", "release__frozen_table")
    return get_object_or_404(light, release=release_id)


def _shown(request: HttpRequest, table: MortalityTable) -> dict[str, Any]:
    page = page_of(request, table.rows, ROWS_A_PAGE)
    return {
        "table": table,
        "totals": formats.totals_of(table),
        "caption": formats.caption(table),
        "headings": formats.headings(table),
        "page": page,
        "lines": [presentation.line_of(table, row) for row in page],
        "formats": FORMATS,
    }


def _download(release: Release, table: MortalityTable, kind: str) -> HttpResponseBase:
    """The full or the public table, with the citation among its methods."""
    if kind not in FORMATS:
        raise Http404(f"Choose from {', '.join(FORMATS)}.")
    cited = [f"Cite as: {release.citation}", f"Checksum (SHA-256): {release.checksum}."]
    table = replace(table, methods=[*table.methods, *cited])
    return table_download(table, kind, name=f"{release.name[:60]} {release.pk.hex[:8]}")
