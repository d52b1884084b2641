"""What a supervisor of the whole programme can do with forms."""

import hashlib
from collections.abc import Iterable
from typing import Any

from defusedxml.ElementTree import fromstring
from django.core.files import File
from django.db import transaction
from django.db.models import Count, QuerySet, Sum
from django.db.models.functions import Length
from django.shortcuts import get_object_or_404

from core.audit import audit
from core.errors import Conflict, Refusal, listed, quoted
from core.models import User
from va_field.intake.who_forms import name_languages
from va_field.models import Form, Report
from va_field.odk.xlsforms.conversion import MAX_BYTES, Converted, read_xlsform
from va_field.odk.xlsforms.media import check_room, named_in, read_media
from va_field.questionnaire.xlsform import FORM_ID
from va_field.reports.scope import require_whole_programme

MAPPED = "mapped"
# The values of Report.questionnaire that a form can label.
QUESTIONNAIRES = {"who-2016": "WHO 2016", "who-2022": "WHO 2022", MAPPED: "Mapped questionnaire"}


def forms_of(actor: User | None) -> QuerySet[Form]:
    require_whole_programme(actor)
    return Form.objects.defer("xlsform", "questions").order_by("-pk")


def served_forms() -> QuerySet[Form]:
    """The forms that ODK Collect is offered: at most one version of each."""
    return Form.objects.filter(served=True).defer("xlsform", "questions").order_by("form_id")


def missing_media(form: Form) -> list[str]:
    return sorted(named_in(form.xform) - set(form.media.values_list("name", flat=True)))


def labelled_by(form: Form) -> tuple[int, int]:
    """How many reports it words for physicians, and how many other forms word the same ones."""
    reports = Report.objects.filter(questionnaire=form.questionnaire, is_current=True)
    others = Form.objects.filter(questionnaire=form.questionnaire).exclude(pk=form.pk)
    return reports.count(), others.count()


def add_form(
    *,
    actor: User | None,
    file: "File[Any]",
    media: Iterable["File[Any]"] = (),
    questionnaire: str = "",
    serve: bool = False,
) -> Form:
    """The same form again only gains media. Converting takes seconds, so it holds no lock."""
    require_whole_programme(actor)
    xlsform = file.read(MAX_BYTES + 1)
    converted = read_xlsform(file.name or "The file", xlsform)
    if converted.form_id == FORM_ID:
        raise Refusal(
            "The form_id {form} is Causeway's own. Choose another.",
            code="form_id_reserved",
            field="file",
            form=FORM_ID,
        )
    labelled = _questionnaire(converted, questionnaire)
    files = {"itemsets.csv": converted.itemsets.encode()} if converted.itemsets else {}
    files |= read_media(media)
    with transaction.atomic():
        form, created = Form.objects.select_for_update().get_or_create(
            form_id=converted.form_id,
            version=converted.version,
            defaults={
                "title": converted.title,
                "questionnaire": labelled,
                "xlsform": xlsform,
                "xform": converted.xform,
                "md5": _md5(converted.xform.encode()),
                "questions": converted.questions,
                "warnings": converted.warnings,
                "uploaded_by": actor,
            },
        )
        if form.xform != converted.xform and bytes(form.xlsform) != xlsform:
            raise Conflict(
                "Version {version} of {form} is stored with other content. Give this one a new "
                "version on its settings sheet.",
                code="form_version_taken",
                field="file",
                version=quoted(form.version),
                form=quoted(form.form_id),
            )
        if created:
            audit(actor, "form.added", form, form_id=form.form_id, questionnaire=labelled)
        elif questionnaire and questionnaire != form.questionnaire:
            form.questionnaire = questionnaire
            form.save(update_fields=["questionnaire"])
            audit(actor, "form.reassigned", form, questionnaire=questionnaire)
        _store_media(actor, form, files)
        name_languages(actor=actor, edition=form.questionnaire)
        return serve_form(actor=actor, pk=form.pk) if serve or form.served else form


@transaction.atomic
def serve_form(*, actor: User | None, pk: int) -> Form:
    """Offer this version to ODK Collect, in place of any other."""
    form = get_object_or_404(forms_of(actor), pk=pk)
    _check_servable(form)
    versions = Form.objects.filter(form_id=form.form_id)
    served = dict(versions.select_for_update().order_by("pk").values_list("pk", "served"))
    if not served[pk]:
        versions.update(served=False)
        versions.filter(pk=pk).update(served=True)
        audit(actor, "form.served", form)
    form.served = True
    return form


@transaction.atomic
def withdraw_form(*, actor: User | None, pk: int) -> Form:
    """Stop offering it. It still labels reports, and interviews made with it are accepted."""
    form = get_object_or_404(forms_of(actor), pk=pk)
    if Form.objects.filter(pk=pk, served=True).update(served=False):
        audit(actor, "form.withdrawn", form)
    form.served = False
    return form


@transaction.atomic
def remove_form(*, actor: User | None, pk: int) -> None:
    form = get_object_or_404(forms_of(actor).select_for_update(), pk=pk)
    if form.served:
        raise Conflict(
            "This form is offered to ODK Collect. Stop serving it first.", code="form_still_served"
        )
    audit(actor, "form.removed", form, form_id=form.form_id, version=form.version)
    form.delete()


def _questionnaire(converted: Converted, stated: str) -> str:
    if not (questionnaire := stated or converted.who_edition):
        raise Refusal(
            "This form does not have the WHO instrument's questions. If it labels reports "
            "imported with a column mapping, give its questionnaire as {mapped}.",
            code="questionnaire_not_detected",
            field="questionnaire",
            mapped=MAPPED,
        )
    if questionnaire not in QUESTIONNAIRES:
        raise Refusal(
            "Choose one of {choices}.",
            code="unknown_form_questionnaire",
            field="questionnaire",
            choices=listed(QUESTIONNAIRES),
        )
    if questionnaire != MAPPED and not converted.who_edition:
        raise Refusal(
            "This form does not have the WHO instrument's questions. Choose {mapped}.",
            code="form_is_not_who",
            field="questionnaire",
            mapped=MAPPED,
        )
    return questionnaire


def _store_media(actor: User | None, form: Form, files: dict[str, bytes]) -> None:
    stored = dict(form.media.values_list("name", "md5"))
    changed = {name: md5 for name in files if (md5 := _md5(files[name])) != stored.get(name)}
    for name, md5 in changed.items():
        form.media.update_or_create(name=name, defaults={"md5": md5, "content": files[name]})
    if changed:
        check_room(**form.media.aggregate(files=Count("pk"), size=Sum(Length("content"))))
        audit(actor, "form.media_stored", form, files=len(changed))


def _check_servable(form: Form) -> None:
    """Refuse a form whose interviews would never become reports."""
    if form.questionnaire == MAPPED:
        raise Conflict(
            "Causeway takes only its own and WHO interviews from ODK Collect. Serve this form "
            "elsewhere, and import its export.",
            code="mapped_form_not_servable",
        )
    for submission in fromstring(form.xform).iterfind("{*}head/{*}model/{*}submission"):
        for key, setting in ("base64RsaPublicKey", "public_key"), ("action", "submission_url"):
            if submission.get(key):
                raise Conflict(
                    "Causeway could not read the interviews of a form with a {setting}. Remove "
                    "that setting, and upload it as a new version.",
                    code="form_setting_not_servable",
                    setting=setting,
                )
    if missing := missing_media(form):
        raise Conflict(
            "The form needs {files}. Upload it again with its media.",
            code="form_media_missing",
            files=listed(missing),
        )


def _md5(content: bytes) -> str:
    return hashlib.md5(content, usedforsecurity=False).hexdigest()
