"""Which version corrects which, and so which recordings and photos belong to each."""

from collections.abc import Collection, Iterable

from django.db.models import Exists, OuterRef, Q

from core.models import User
from va_field.models import Attachment, Interview, Report
from va_field.models.attachments import AttachmentQuerySet
from va_field.reports.readable_fields import RECORDING, leaf
from va_field.reports.transcripts import is_transcribed

SentWith = Attachment.sent_with.through
RemovedBy = Attachment.removed_by.through


def line_of(report: Report, versions: Iterable[Report]) -> list[int]:
    """The report's version, then the one that it corrects, and so on back to an interview."""
    basis = {each.version: each.basis for each in versions}
    line = [report.version]
    while earlier := basis.get(line[-1]):
        line.append(earlier)
    return line


def files_of(report: Report) -> AttachmentQuerySet:
    """Those that it keeps, less any that the version that counts has since found to be wrong."""
    return files_kept_by(report).in_use()


def files_kept_by(report: Report) -> AttachmentQuerySet:
    """Those that go with this version if it counts. The last word on each file holds."""
    line = _line(report)
    sent_again = SentWith.objects.filter(
        attachment=OuterRef("attachment"),
        report__version__in=line,
        report__version__gte=OuterRef("report__version"),
    )
    removals = RemovedBy.objects.filter(
        ~Exists(sent_again), attachment=OuterRef("pk"), report__version__in=line
    )
    return _sent_in(line, report).filter(~Exists(removals))


def every_file_of(report: Report) -> AttachmentQuerySet:
    """Those sent with this version or with one that it corrects, and no other account's."""
    return _sent_in(_line(report), report)


def _line(report: Report) -> list[int]:
    versions = Report.objects.filter(interview=report.interview_id).only("version", "based_on")
    return line_of(report, versions) if report.basis else [report.version]


def _sent_in(line: list[int], report: Report) -> AttachmentQuerySet:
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


def latest_from(sender: User | None, interview: Interview) -> Report | None:
    own = interview.reports.filter(author=sender).order_by("version").defer("narrative")
    return own.last() if sender else None


def link_files(interview: Interview, sender: User | None, hashes: Collection[str]) -> None:
    """These files came with the sender's latest version, if the sender has one."""
    if hashes and (report := latest_from(sender, interview)):
        report.files.add(*interview.attachments.filter(sha256__in=hashes))


def link_loose_files(first: Report) -> None:
    """Before another version can send the same file, and so seem to be its only owner."""
    first.files.add(*Attachment.objects.filter(interview=first.interview_id, sent_with=None))
