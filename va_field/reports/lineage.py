"""Which version corrects which, and so which recordings and photos belong to each."""

from collections.abc import Collection, Iterable

from django.db.models import Exists, OuterRef, Q

from core.models import User
from va_field.models import Attachment, Interview, Report
from va_field.models.attachments import AttachmentQuerySet
from va_field.reports.readable_fields import RECORDING, leaf
from va_field.reports.transcripts import is_transcribed

SentWith = Attachment.sent_with.through


def line_of(report: Report, versions: Iterable[Report]) -> list[int]:
    """The report's version, then the one that it corrects, and so on back to an interview."""
    basis = {each.version: each.basis for each in versions}
    line = [report.version]
    while earlier := basis.get(line[-1]):
        line.append(earlier)
    return line


def files_of(report: Report) -> AttachmentQuerySet:
    """Those that go with this version, less any that a correction has removed."""
    return every_file_of(report).in_use()


def every_file_of(report: Report) -> AttachmentQuerySet:
    """Those sent with this version or with one that it corrects, and no other account's."""
    versions = Report.objects.filter(interview=report.interview_id).only("version", "based_on")
    line = line_of(report, versions) if report.basis else [report.version]
    links = SentWith.objects.filter(attachment=OuterRef("pk"))
    own = Q(Exists(links.filter(report__version__in=line)))
    if 1 in line:
        own |= Q(~Exists(links))
    if is_transcribed(report.questionnaire):
        # An import's files come after it, and only its answers say whose they are.
        own |= Q(~Exists(links)) | Q(
            name__in={str(a) for a in report.answers.values() if "." in str(a)}
        )
    return Attachment.objects.filter(own, interview=report.interview_id)


def lacks_its_recording(report: Report) -> bool:
    """The WHO form names a recorded narrative, and no recording has come with it."""
    named = any(leaf(name) == RECORDING for name in report.answers)
    return named and not every_file_of(report).filter(kind=Attachment.Kind.AUDIO).exists()


def link_files(interview: Interview, sender: User | None, hashes: Collection[str]) -> None:
    """These files came with the sender's latest version, if the sender has one."""
    own = interview.reports.filter(author=sender).order_by("version").only("pk")
    if sender and hashes and (report := own.last()):
        report.files.add(*interview.attachments.filter(sha256__in=hashes))


def link_loose_files(first: Report) -> None:
    """Before another version can send the same file, and so seem to be its only owner."""
    first.files.add(*Attachment.objects.filter(interview=first.interview_id, sent_with=None))
