"""ODK Collect's requests, in OpenRosa 1.0: https://docs.getodk.org/openrosa/

The token in the address stands in for a sign-in.
"""

import hashlib
import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from defusedxml.ElementTree import fromstring
from django.conf import settings
from django.core.exceptions import PermissionDenied, SuspiciousOperation
from django.http import Http404, HttpRequest, HttpResponse
from django.http.multipartparser import MultiPartParserError
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt

from core.access import in_scope
from core.errors import Conflict, Refusal
from core.models import Area, User
from core.roles import Permission
from core.storage.outages import RETRY_SECONDS, outage_behind
from va_field import questionnaire
from va_field.intake.submission_xml import MAX_BYTES
from va_field.models import FormMedia
from va_field.odk.collect.devices import holder_of
from va_field.odk.collect.submissions import UnknownForm, receive
from va_field.odk.xlsforms.library import served_forms
from va_field.questionnaire.xlsform import FORM_ID, xform

Entries = Iterable[Mapping[str, str]]
logger = logging.getLogger(__name__)
XML = "text/xml; charset=utf-8"
# Collect splits an upload at this size. Small parts get through on a poor connection.
PART_BYTES = 10_000_000
STATUSES: dict[type[Refusal], int] = {Conflict: 409, UnknownForm: 404}
View = Callable[..., HttpResponse]


@dataclass(frozen=True)
class Offer:
    form_id: str
    name: str
    version: str
    md5: str
    # None for Causeway's own questionnaire.
    pk: int | None = None
    has_media: bool = False


def offers_to(interviewer: User) -> list[Offer]:
    uploaded = served_forms().exclude(form_id=FORM_ID).defer("xform")
    with_media = set(uploaded.exclude(media=None).values_list("pk", flat=True))
    return [
        _own_form(interviewer)[0],
        *(Offer(f.form_id, f.title, f.version, f.md5, f.pk, f.pk in with_media) for f in uploaded),
    ]


def _own_form(interviewer: User) -> tuple[Offer, bytes]:
    """The newest questionnaire, listing the areas in which the interviewer works."""
    areas = Area.objects.filter(in_scope(interviewer, Permission.SUBMIT_REPORTS, ""))
    choices = tuple(areas.order_by("name", "code").values_list("code", "name"))
    return _built(max(questionnaire.versions()), choices)


@lru_cache(maxsize=64)
def _built(version: int, areas: tuple[tuple[str, str], ...]) -> tuple[Offer, bytes]:
    xml = xform(version, list(areas)).encode()
    root = fromstring(xml)
    [data] = root.findall(f"{{*}}head/{{*}}model/{{*}}instance/*[@id='{FORM_ID}']")
    md5 = hashlib.md5(xml, usedforsecurity=False).hexdigest()
    return Offer(FORM_ID, root.findtext("{*}head/{*}title", ""), data.attrib["version"], md5), xml


class DeviceRequest(HttpRequest):
    interviewer: User
    token: str


def token_in(path: str) -> str | None:
    return path.split("/")[2] if path.startswith("/openrosa/") else None


def absolute(request: HttpRequest, path: str) -> str:
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)


def openrosa(*methods: str) -> Callable[[View], View]:
    """Check the token, and give every outcome the form that Collect reads."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: DeviceRequest, token: str, **kwargs: Any) -> HttpResponse:
            try:
                request.interviewer, request.token = holder_of(token), token
                if request.method in methods:
                    response = view(request, **kwargs)
                else:
                    response = message(405, f"Use {' or '.join(methods)} at this address.")
                    response["Allow"] = ", ".join(methods)
            except PermissionDenied as denied:
                response = message(403, str(denied))
            except Http404:
                response = message(404, "This is not on the server. Fetch the forms again.")
            except Refusal as refusal:
                response = message(STATUSES.get(type(refusal), 400), refusal.message)
            except Exception as error:
                logger.exception("Could not answer", extra={"request": request})
                response = _failure(error)
            response["X-OpenRosa-Version"] = "1.0"
            response["X-OpenRosa-Accept-Content-Length"] = PART_BYTES
            return response

        guarded.__dict__["access_rule"] = (Permission.SUBMIT_REPORTS,)
        return csrf_exempt(guarded)

    return decorate


@openrosa("GET", "HEAD")
def home(request: DeviceRequest) -> HttpResponse:
    return message(200, "Enter this address as the server's URL in ODK Collect.")


@openrosa("GET", "HEAD", "POST")
def elsewhere(request: DeviceRequest, rest: str) -> HttpResponse:
    raise Http404


@openrosa("GET", "HEAD")
def form_list(request: DeviceRequest) -> HttpResponse:
    entries = []
    for offer in offers_to(request.interviewer):
        entry = {"formID": offer.form_id, "name": offer.name, "version": offer.version}
        entry["hash"] = f"md5:{offer.md5}"
        entry["downloadUrl"] = (
            _url(request, "form", offer.pk) if offer.pk else _url(request, "questionnaire")
        )
        if offer.has_media:
            entry["manifestUrl"] = _url(request, "manifest", offer.pk)
        if request.GET.get("formID", offer.form_id) == offer.form_id:
            entries.append(entry)
    return HttpResponse(_form_list_xml(entries), XML)


@openrosa("GET", "HEAD")
def questionnaire_xml(request: DeviceRequest) -> HttpResponse:
    return HttpResponse(_own_form(request.interviewer)[1], XML)


@openrosa("GET", "HEAD")
def form(request: DeviceRequest, pk: int) -> HttpResponse:
    return HttpResponse(get_object_or_404(served_forms(), pk=pk).xform, XML)


@openrosa("GET", "HEAD")
def manifest(request: DeviceRequest, pk: int) -> HttpResponse:
    files = get_object_or_404(served_forms(), pk=pk).media.values_list("pk", "name", "md5")
    entries = (
        {"filename": name, "hash": f"md5:{md5}", "downloadUrl": _url(request, "media", file)}
        for file, name, md5 in files
    )
    return HttpResponse(_manifest_xml(entries), XML)


@openrosa("GET", "HEAD")
def media(request: DeviceRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(FormMedia, pk=pk, form__in=served_forms())
    return HttpResponse(bytes(file.content), "application/octet-stream")


@openrosa("HEAD", "GET", "POST")
def submission(request: DeviceRequest) -> HttpResponse:
    if request.method != "POST":
        # Collect takes a 200 for a captive portal, and gives up.
        return HttpResponse(status=204)
    try:
        files = {name: request.FILES.getlist(name)[-1] for name in request.FILES}
    except (MultiPartParserError, SuspiciousOperation) as error:
        raise Refusal(
            "The upload is damaged, or has over {limit} files. Send it again, in parts.",
            code="damaged_multipart",
            limit=settings.DATA_UPLOAD_MAX_NUMBER_FILES,
        ) from error
    if (xml := files.pop("xml_submission_file", None)) is None:
        raise Refusal(
            "Send the filled form as the multipart file xml_submission_file.",
            code="no_submission_file",
        )
    # Clients name a part after its file, or after its question.
    files = {file.name or name: file for name, file in files.items()} | files
    instance = receive(actor=request.interviewer, xml=xml.read(MAX_BYTES + 1), files=files)
    if instance.held:
        return message(202, f"Received, and held for your supervisor. {instance.problem}")
    return message(201, "Received.")


def _url(request: DeviceRequest, name: str, *arguments: object) -> str:
    return absolute(request, reverse(f"va_field:openrosa_{name}", args=[request.token, *arguments]))


def message(status: int, text: str) -> HttpResponse:
    body = _message_xml(text, success=status < 300)
    return HttpResponse(body, XML, status, headers={"X-OpenRosa-Version": "1.0"})


def _failure(error: Exception) -> HttpResponse:
    if not (outage := outage_behind(error)):
        return message(500, "The server failed. Keep the form, and try again later.")
    response = message(outage.status, outage.message)
    response["Retry-After"] = RETRY_SECONDS
    return response


def _form_list_xml(forms: Entries) -> bytes:
    return _listing("xforms", "xformsList", "xform", forms)


def _manifest_xml(files: Entries) -> bytes:
    return _listing("manifest", "xformsManifest", "mediaFile", files)


def _message_xml(text: str, *, success: bool) -> bytes:
    root = Element("OpenRosaResponse", xmlns="http://openrosa.org/http/response")
    SubElement(root, "message", nature="submit_success" if success else "error").text = text
    return tostring(root, "utf-8", xml_declaration=True)


def _listing(name: str, namespace: str, tag: str, entries: Entries) -> bytes:
    root = Element(name, xmlns=f"http://openrosa.org/xforms/{namespace}")
    for entry in entries:
        element = SubElement(root, tag)
        for key, text in entry.items():
            SubElement(element, key).text = text
    return tostring(root, "utf-8", xml_declaration=True)
