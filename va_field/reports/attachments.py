"""Recordings and photos: announced with a report, stored once their bytes prove to match."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from tempfile import TemporaryFile
from typing import IO, Any

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render

from core.audit import audit
from core.errors import Refusal, quoted
from core.models import User
from core.web.downloads import media_response
from va_field.models import Attachment, Death, Interview
from va_field.reports.lineage import latest_from, link_files
from va_field.reports.recordings import convert_again, convert_first, convert_soon
from va_field.reports.removed_files import settle_files

MAX_BYTES = 50 * 1024 * 1024
MAX_ATTACHMENTS = 30
# Nothing that a browser would run, such as SVG or HTML.
CONTENT_TYPES = {
    Attachment.Kind.AUDIO: [
        f"audio/{name}"
        for name in ["webm", "ogg", "mp4", "x-m4a", "mpeg", "wav", "x-wav", "aac", "amr", "3gpp"]
    ],
    Attachment.Kind.PHOTO: ["image/jpeg", "image/png", "image/webp"],
}
# How each kind of file begins. Its name and its declared type are only the sender's word.
_SIGNATURES = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG\r\n",
    "image/webp": rb"RIFF....WEBP",
    "audio/wav": rb"RIFF....WAVE",
    "audio/ogg": rb"OggS",
    "audio/amr": rb"#!AMR",
    "audio/webm": rb"\x1a\x45\xdf\xa3",
    "audio/3gpp": rb"....ftyp3g",
    "audio/mp4": rb"....ftyp(M4A|mp4|iso|dash)",
    "audio/aac": rb"\xff[\xf0\xf1\xf8\xf9]",
    "audio/mpeg": rb"ID3|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]",
}


def attach_file(
    *, actor: User | None, interview: Interview, name: str, stream: IO[bytes]
) -> Attachment | None:
    """Store a recording or photo once; other files give None. The caller has checked the actor."""
    chunk = stream.read(1 << 16)
    found = next((t for t, mark in _SIGNATURES.items() if re.match(mark, chunk, re.DOTALL)), None)
    if found is None:
        return None
    digest = hashlib.sha256()
    with TemporaryFile() as copy:
        while chunk:
            digest.update(chunk)
            copy.write(chunk)
            if copy.tell() > MAX_BYTES:
                raise Refusal(
                    "{name} is over {megabytes} MB. Send a smaller file.",
                    code="attachment_too_large",
                    name=quoted(name),
                    megabytes=MAX_BYTES >> 20,
                )
            chunk = stream.read(1 << 16)
        sha256 = digest.hexdigest()
        if interview.attachments.in_use().exclude(sha256=sha256).count() >= MAX_ATTACHMENTS:
            raise Refusal(
                "A report takes {limit} files. Leave out {name}.",
                code="too_many_attachments",
                limit=MAX_ATTACHMENTS,
                name=quoted(name),
            )
        kind = Attachment.Kind.AUDIO if found.startswith("audio/") else Attachment.Kind.PHOTO
        about: dict[str, Any] = {
            "name": name[:255],
            "kind": kind,
            "content_type": found,
            "size": copy.tell(),
        }
        with transaction.atomic():
            if _is_erased(interview):
                return None
            attachment, _ = interview.attachments.get_or_create(sha256=sha256, defaults=about)
            if not attachment.removed_by.exists():
                link_files(interview, actor, [sha256])
            elif attachment.name != about["name"]:
                # Chosen again under a new name, which a repeat of an old form would not do.
                _put_back(actor, attachment, about["name"])
        copy.seek(0)
        store_bytes(actor=actor, attachment=attachment, stream=copy)
    return interview.attachments.filter(pk=attachment.pk).first()


def _put_back(actor: User | None, attachment: Attachment, name: str) -> None:
    interview = attachment.interview
    report = latest_from(actor, interview) or interview.reports.get(is_current=True)
    Attachment.objects.filter(pk=attachment.pk).update(name=name)
    report.files.add(attachment)
    if report.is_current:
        settle_files(actor=actor, current=report)


def _is_erased(interview: Interview) -> bool:
    """The lock makes an erasure wait, so that it sees whatever this transaction adds."""
    list(Interview.objects.filter(pk=interview.pk).select_for_update(no_key=True).values("pk"))
    return Death.objects.filter(pk=interview.death_id, erased_at__isnull=False).exists()


def announce(interview: Interview, manifest: Iterable[Mapping[str, Any]]) -> None:
    if interview.death.erased:
        return
    announced = (Attachment(interview=interview, **entry) for entry in manifest)
    Attachment.objects.bulk_create(announced, ignore_conflicts=True)


def store_bytes(*, actor: User | None, attachment: Attachment, stream: IO[bytes]) -> None:
    """Not atomic: the row names the file only once the file is whole and on disk."""
    if attachment.file:
        return
    digest = hashlib.sha256()
    with TemporaryFile() as copy:
        while (chunk := stream.read(1 << 16)) and copy.tell() <= MAX_BYTES:
            digest.update(chunk)
            copy.write(chunk)
        if (copy.tell(), digest.hexdigest()) != (attachment.size, attachment.sha256):
            raise Refusal(
                "The file arrived incomplete or altered. Send it again.", code="attachment_altered"
            )
        name = f"{attachment.interview.folder}/{attachment.sha256}"
        # An attempt that was cut off, or that runs beside this one, may have stored the same bytes.
        if not default_storage.exists(name):
            saved = default_storage.save(name, File(copy))
            if saved != name:
                default_storage.delete(saved)
    with transaction.atomic():
        if Attachment.objects.filter(pk=attachment.pk, file="").update(file=name):
            audit(actor, "attachment.stored", attachment)
            if attachment.kind == Attachment.Kind.AUDIO:
                convert_soon(attachment)


def serve_attachment(
    request: HttpRequest, *, actor: User, interview: Interview, sha256: str, removed: bool = False
) -> HttpResponseBase:
    """The file as it was sent, or what `?as=` asks of a recording: its `mp3` or its `player`.

    The caller has checked that the actor may read this interview, and its `removed` files.
    """
    files = interview.attachments.all() if removed else interview.attachments.in_use()
    attachment = files.exclude(file="").filter(sha256=sha256).first()
    if attachment is None:
        raise Http404
    wanted = request.GET.get("as")
    if wanted == "player" and attachment.kind == Attachment.Kind.AUDIO:
        return _player(request, attachment)
    if wanted == "mp3":
        response = _copy(request, attachment)
    else:
        response = media_response(request, attachment.file, attachment.content_type)
    audit(actor, "attachment.read", attachment)
    return response


def _player(request: HttpRequest, recording: Attachment) -> HttpResponse:
    """What a page that waits for the copy asks for. It holds no sound, so it is not audited."""
    if recording.playback == request.GET.get("shown"):
        convert_first(recording)
        return HttpResponse(status=204)
    context = {"recording": recording, "url": request.path}
    return render(request, "va_field/reports/recording.html", context)


def _copy(request: HttpRequest, recording: Attachment) -> HttpResponseBase:
    if not recording.copy:
        convert_first(recording)
        raise Http404
    try:
        return media_response(request, recording.copy, "audio/mpeg")
    except FileNotFoundError:
        convert_again(recording)
        raise Http404 from None
