"""A submission from Collect: stored once, and held if it cannot yet become a report."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from uuid import uuid4

from django.core.files import File
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from core.access import require
from core.audit import audit
from core.errors import Conflict, Refusal, quoted
from core.models import DEFAULT_SOURCE, User
from core.roles import Permission
from core.sources import find_source
from va_field.erasure.actions import erase_instances
from va_field.intake.aliases import deaths_known_as
from va_field.models import Death, HeldFile, Instance
from va_field.odk.collect import own_form, who_form
from va_field.odk.collect.devices import interviewers_of
from va_field.odk.collect.filled_forms import Filled, parse_submission
from va_field.questionnaire.xlsform import FORM_ID
from va_field.reports.attachments import attach_file


class UnknownForm(Refusal):
    pass


def receive(*, actor: User, xml: bytes, files: Mapping[str, "File[Any]"]) -> Instance:
    """Files come after the transaction, so that a slow disk holds no lock."""
    require(actor, Permission.SUBMIT_REPORTS)
    filled = parse_submission(xml)
    if filled.form_id != FORM_ID and not who_form.is_who(filled):
        raise UnknownForm(
            "The form {form} is neither Causeway's questionnaire nor the WHO instrument. Send it "
            "to the server from which it came.",
            code="unknown_form",
            form=quoted(filled.form_id),
        )
    try:
        instance = _store_once(actor, filled, xml)
    except IntegrityError:
        # A retry overtook the first attempt, which is now there to be found.
        instance = _store_once(actor, filled, xml)
    for name in files.keys() & instance.media:
        if not _attach(instance, name, files[name]):
            HeldFile.objects.get_or_create(
                instance=instance, name=name, defaults={"file": File(files[name], uuid4().hex)}
            )
            with transaction.atomic():
                # It may have been erased while the file was being written.
                this = Instance.objects.filter(pk=instance.pk)
                if not this.select_for_update().values_list("sha256", flat=True).get():
                    erase_instances(this)
    return instance


def with_problems(actor: User) -> QuerySet[Instance]:
    instances = Instance.objects.filter(sent_by__in=interviewers_of(actor)).exclude(problem="")
    return instances.select_related("sent_by").defer("xml").order_by("-held", "-id")


def try_again(*, actor: User, pk: int) -> Instance:
    """Make a report of a held instance, now that what stood in its way may be gone."""
    require(actor, Permission.SUPERVISE_FIELDWORK)
    with transaction.atomic():
        instance = get_object_or_404(with_problems(actor).select_for_update(of=["self"]), pk=pk)
        if instance.held:
            _report(instance, parse_submission(bytes(instance.xml)))
            audit(actor, "instance.retried", instance, held=instance.held)
    for held in instance.held_files.all():
        with held.file.open() as file:
            attached = _attach(instance, held.name, file)
        if attached:
            held.delete()
            held.file.delete(save=False)
    return instance


@transaction.atomic
def _store_once(actor: User, filled: Filled, xml: bytes) -> Instance:
    digest = hashlib.sha256(xml).hexdigest()
    if known := Instance.objects.filter(instance_id=filled.instance_id).first():
        # An erased instance has no hash to compare.
        if (known.sha256 or digest, known.sent_by_id) != (digest, actor.pk):
            raise Conflict(
                "A submission with this instanceID is stored already, with other answers or from "
                "another interviewer. To correct it, edit the sent form.",
                code="instance_id_taken",
            )
        return known
    edited = _edited(actor, filled.deprecated_id) if filled.deprecated_id else None
    instance = Instance.objects.create(
        instance_id=filled.instance_id,
        deprecated_id=filled.deprecated_id,
        first_id=edited.first_id if edited else filled.deprecated_id or filled.instance_id,
        sha256=digest,
        xml=xml,
        sent_by=actor,
    )
    _report(instance, filled)
    if edited and edited.held and not instance.held:
        Instance.objects.filter(pk=edited.pk).update(held=False, problem="")
    audit(actor, "instance.received", instance, held=instance.held)
    return instance


def _edited(actor: User, deprecated_id: str) -> Instance | None:
    """None if the edit has come before the form that it edits, or that came another way."""
    if _edit_of(deprecated_id):
        raise Conflict(
            "This edits a version that was edited already. Edit the latest version.",
            code="edit_of_old_version",
        )
    edited = Instance.objects.filter(instance_id=deprecated_id).first()
    if edited and edited.sent_by_id != actor.pk:
        raise Conflict(
            "This edits another interviewer's submission. Ask them to correct it.",
            code="edit_of_others_submission",
        )
    return edited


def _edit_of(instance_id: str) -> Instance | None:
    # The exclusion lets the query use the partial index.
    return Instance.objects.exclude(deprecated_id="").filter(deprecated_id=instance_id).first()


def _report(instance: Instance, filled: Filled) -> None:
    form = own_form if filled.form_id == FORM_ID else who_form
    refused = form.is_refusal(filled)
    instance.held, instance.problem = False, ""
    instance.media = [] if refused else _file_names(filled)
    if edit := _edit_of(instance.instance_id):
        # A late original must not undo its edit.
        if edit.sent_by_id != instance.sent_by_id:
            raise Conflict(
                "Another interviewer has edited this submission. Tell your supervisor.",
                code="edited_by_other_interviewer",
            )
        instance.interview = edit.interview
    else:
        try:
            with transaction.atomic():
                form.store(instance, filled)
        except Refusal as refusal:
            # A refusal's XML is not kept, so it cannot be held: it stays on the device.
            if refused or isinstance(refusal, Conflict):
                raise
            instance.held, instance.problem = True, refusal.message
    if refused:
        instance.xml = b""
        if instance.interview and not instance.interview.reports.exists():
            # An earlier visit that found nobody at home may have named the family.
            instance.interview.instances.update(xml=b"")
    instance.save()
    if (edit and not edit.xml) or _is_erased(instance):
        erase_instances(Instance.objects.filter(pk=instance.pk))
        instance.refresh_from_db()
    elif refused and not instance.interview:
        # Earlier versions that never became a report are before no supervisor to erase.
        line = Instance.objects.filter(interview=None, first_id=instance.first_id)
        erase_instances(line.exclude(pk=instance.pk))


def _is_erased(instance: Instance) -> bool:
    """One that is held has no interview, so its death is looked up by the ids of both forms."""
    if instance.interview:
        deaths = Death.objects.filter(pk=instance.interview.death_id)
    else:
        ids = [instance.first_id, instance.instance_id, str(own_form.interview_id_of(instance))]
        deaths = deaths_known_as(find_source(DEFAULT_SOURCE), ids)
    return deaths.filter(erased_at__isnull=False).exists()


def _file_names(filled: Filled) -> list[str]:
    """Every answer that could be a file's name. Only the form says which are."""
    return [
        text
        for text in filled.answers.values()
        if len(text) <= 255 and "." in text and text.rpartition(".")[2].isalnum()
    ]


def _attach(instance: Instance, name: str, file: Any) -> bool:
    if instance.interview:
        with suppress(Refusal):
            sender, interview = instance.sent_by, instance.interview
            return bool(attach_file(actor=sender, interview=interview, name=name, stream=file))
    return False
