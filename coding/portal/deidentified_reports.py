"""A report as those who code it read it: without names, place or interviewer."""

from dataclasses import dataclass, field, replace

from coding.masking.masks import Mask
from coding.portal.identifiers import mask_of
from va_field.models import Attachment, Report
from va_field.questionnaire.form import Entry, Questionnaire
from va_field.questionnaire.rules import NOT_KNOWN
from va_field.reports.answers import questionnaire_of
from va_field.reports.lineage import files_of, lacks_its_recording
from va_field.reports.transcripts import Transcript, is_transcribed, transcript_of

# In the order in which they are shown.
KINDS = POSITIVE, DETAIL, NEGATIVE = "positive", "detail", "negative"


@dataclass(frozen=True)
class Finding:
    kind: str
    section: str
    label: str
    text: str


@dataclass(frozen=True)
class DeidentifiedReport:
    sex: str
    age: str
    language: str
    narrative: str
    timeline: list[Entry] = field(default_factory=list)
    answers: list[Finding] = field(default_factory=list)
    attachments: list[Attachment] = field(default_factory=list)
    withheld: int = 0
    narrative_withheld: bool = False
    recording_withheld: bool = False
    recording_missing: bool = False
    labelled: bool = True
    erased: bool = False

    @property
    def has_details(self) -> bool:
        """Whether positive findings need their answers beside them, as there is no timeline."""
        return any(each.kind == POSITIVE and each.text != "Yes" for each in self.answers)


def deidentified(report: Report) -> DeidentifiedReport:
    """The caller checks that the reader may see this report, and audits the reading."""
    mask, form = mask_of(report), questionnaire_of(report)
    transcript = transcript_of(report)
    account = DeidentifiedReport(
        sex=report.sex,
        age=report.age_text,
        language=report.language,
        narrative=mask.over(report.narrative),
        timeline=form.timeline(report.answers) if form else [],
        answers=_findings(form, report, mask) if form else [],
        attachments=_attachments(report, transcript),
        erased=report.erased,
    )
    if not transcript:
        return account
    missing = not transcript.recording_withheld and lacks_its_recording(report)
    return replace(_transcribed(account, transcript, mask), recording_missing=missing)


def attachments_of(report: Report) -> list[Attachment]:
    return _attachments(report, transcript_of(report))


def _attachments(report: Report, transcript: Transcript | None) -> list[Attachment]:
    """Another form may also collect signatures, identity cards and a recording of the visit."""
    stored = list(files_of(report))
    if transcript:
        # One with no name was added in the tablet app, by a correction.
        return [each for each in stored if not each.name or each.name in transcript.files]
    versions = Report.objects.filter(interview=report.interview_id)
    if any(each.name for each in stored) and any(
        map(is_transcribed, versions.values_list("questionnaire", flat=True))
    ):
        return [each for each in stored if not each.name]
    return stored


def _transcribed(
    account: DeidentifiedReport, transcript: Transcript, mask: Mask
) -> DeidentifiedReport:
    findings = [
        Finding(
            POSITIVE if line.positive else NEGATIVE if line.negative else DETAIL,
            line.section,
            line.label,
            mask.over(line.text) if line.typed else line.text,
        )
        for line in transcript.lines
        if line.shown
    ]
    return replace(
        account,
        narrative=account.narrative if transcript.narrative_shown else "",
        narrative_withheld=bool(account.narrative) and not transcript.narrative_shown,
        recording_withheld=transcript.recording_withheld,
        answers=sorted(findings, key=lambda finding: KINDS.index(finding.kind)),
        withheld=len(transcript.lines) - len(findings),
        labelled=transcript.labelled,
    )


def _findings(form: Questionnaire, report: Report, mask: Mask) -> list[Finding]:
    findings = []
    for section in form.describe(report.answers, private=False):
        for answer in section.answers:
            given = report.answers[answer.name]
            kind = NEGATIVE if given in ("no", NOT_KNOWN) else DETAIL
            # Only what was typed is shown as it was given. A choice's label holds no name.
            text = mask.over(answer.text) if answer.text == given else answer.text
            findings.append(
                Finding(POSITIVE if answer.positive else kind, section.label, answer.label, text)
            )
    return sorted(findings, key=lambda finding: KINDS.index(finding.kind))
