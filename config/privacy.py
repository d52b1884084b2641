"""The privacy class of every stored field. A test fails on a field that is missing from here.

A new field that is `identity` or `account` must also be erased: see `va_field.erasure.actions`.
"""

from typing import NamedTuple


class Classes(NamedTuple):
    """One model's fields by class, as names separated by spaces."""

    identity: str = ""  # Leads to the family. Erased.
    account: str = ""  # What the family said, or what may quote or match it. Erased.
    statistic: str = ""  # About one death, and kept so that it stays counted.
    staff: str = ""  # About someone who works in the programme.
    secret: str = ""  # Opens an account, a server or a suppressed figure.
    working: str = ""  # Keys, states, times, settings and reference data.

    def by_field(self) -> list[tuple[str, str]]:
        return [(name, kind) for kind, names in self._asdict().items() for name in names.split()]


ERASED = ("identity", "account")
_HOUSEHOLD = "name address latitude longitude date_of_death"
_COUNTED = "sex age_start age_end stillbirth year area"
_UPLOAD = "id uploaded_at name options state report job"
_DEVICE = (
    "id confirmed throttling_failure_timestamp throttling_failure_count created_at "
    "step t0 digits tolerance drift last_t"
)
_ATTEMPT = "username ip_address user_agent"

FIELDS = {
    "va_field.Attachment": Classes(
        account="file copy name sha256",
        working="id interview kind content_type size playback seconds convert_at attempts "
        "unplayable_until sent_with removed_by removed_at",
    ),
    "va_field.Connection": Classes(
        secret="sealed_credentials",
        working="id name kind url project form source credentials_refused paused cursor due_at "
        "lease_until pulled_at compared_at failures error",
    ),
    "va_field.Death": Classes(
        identity=f"{_HOUSEHOLD} registered",
        statistic=f"{_COUNTED} external_id",
        working="id uuid source duplicate_of struck_at consent_withdrawn_at erased_at created_at "
        "scanned corrected",
    ),
    "va_field.DiscardedFile": Classes(working="id name"),
    "va_field.Draw": Classes(working="id drawn_at percent seed frame selected"),
    "va_field.FieldClass": Classes(working="id questionnaire name safe"),
    "va_field.Fingerprint": Classes(account="key", working="id report"),
    "va_field.Form": Classes(
        staff="uploaded_by",
        working="id form_id version title questionnaire xlsform xform md5 questions warnings "
        "served uploaded_at",
    ),
    "va_field.FormMedia": Classes(working="id form name md5 content"),
    "va_field.HeldFile": Classes(account="name file", working="id instance"),
    "va_field.Instance": Classes(
        account="xml sha256 media problem",
        staff="sent_by",
        working="id instance_id deprecated_id first_id interview held received_at",
    ),
    "va_field.Interview": Classes(
        account="return_comment",
        staff="interviewer former_interviewers",
        working="id uuid death is_reinterview state assigned_at",
    ),
    "va_field.MatchKey": Classes(identity="key", working="id death"),
    "va_field.NarrativeCheck": Classes(working="report original likeness"),
    "va_field.Placement": Classes(
        staff="placed_by", working="id death refusal name area former_area"
    ),
    "va_field.PulledSubmission": Classes(
        account="problem",
        working="id connection remote_id version state interview needs_attention seen_at "
        "refusal_id",
    ),
    "va_field.RefusedInterview": Classes(
        statistic="external_id area year", working="id source unmatched counted_as"
    ),
    "va_field.Report": Classes(
        identity=f"{_HOUSEHOLD} other_names",
        account="narrative answers alcohol education digest",
        statistic=f"{_COUNTED} smoking smokeless language",
        staff="submitted_by author interviewed_on began_at duration_seconds",
        working="id interview version is_current erased submission_id questionnaire received_at "
        "edition_guessed undecided based_on",
    ),
    "va_field.ReportEvent": Classes(account="comment", staff="by to", working="id report kind at"),
    "va_field.ReportUpload": Classes(
        account="file", staff="uploaded_by", working=f"{_UPLOAD} rows_done"
    ),
    "va_field.Strike": Classes(account="reason", staff="by", working="id death created_at"),
    "va_field.SubmissionAlias": Classes(working="id source key external_id replaced"),
    "va_field.SuspectedDuplicate": Classes(
        staff="decided_by", working="id earlier later decision decided_at"
    ),
    "va_field.Tablet": Classes(staff="label device last_synced_at", working="id token"),
    "va_field.Unmatched": Classes(
        staff="name key stand_in user matched_by",
        working="id kind interviews area handed_over matched_at untraced",
    ),
    "va_field.Visit": Classes(
        staff="interviewer visited_on began_at",
        working="id submission_id interview outcome received_at undecided",
    ),
    "coding.Case": Classes(
        statistic="final_code language",
        working="id uuid interview report report_changed round stage opened_at stage_since hold "
        "hold_until",
    ),
    "coding.Decision": Classes(
        statistic="final_code", working="id case round stage rule outcome decided_at"
    ),
    "coding.Message": Classes(account="text", working="id review sent_at read_at"),
    "coding.Physician": Classes(
        staff="user languages available away_until daily_cap wants_email emailed_on "
        "reminder_address",
        working="id",
    ),
    "coding.PracticeAnswer": Classes(staff="physician code mark answered_at", working="id case"),
    "coding.PracticeCase": Classes(
        account="narrative explanation",
        staff="known_to",
        working="id uuid sex age_start age_end reference_code retired",
    ),
    "coding.Reopening": Classes(account="reason", staff="by", working="id case round at"),
    "coding.Review": Classes(
        account="keywords draft hand_back_reason",
        statistic="code certainty narrative_quality confirmed_warnings language area",
        staff="physician",
        working="id uuid case round stage slot state offered_at due_at assigned_at closed_at",
    ),
    "mortality.AlgorithmCause": Classes(statistic="cause", working="id death algorithm"),
    "mortality.DeathCount": Classes(
        statistic="area sex age_start age_end year icd10 deaths", working="id source"
    ),
    "mortality.Export": Classes(
        statistic="file", working="id job kind order areas percent notes created_at"
    ),
    "mortality.LifeTableRow": Classes(
        working="id source year sex age_start age_end death_rate survivors life_expectancy"
    ),
    "mortality.PopulationCount": Classes(
        working="id source area sex age_start age_end year population"
    ),
    "mortality.Publication": Classes(
        staff="published_by",
        working="id release threshold frozen_table published_at withdrawn_at",
    ),
    "mortality.Release": Classes(
        statistic="frozen_inputs frozen_table",
        staff="created_by",
        secret="salt",
        working="id name publisher source year version checksum created_at areas",
    ),
    "mortality.SampledArea": Classes(working="id source area weight stratum"),
    "mortality.SurveillancePeriod": Classes(working="id source area start end"),
    "mortality.Upload": Classes(statistic="file", staff="uploaded_by", working=f"{_UPLOAD} kind"),
    "mortality.UploadedCauseList": Classes(
        staff="uploaded_by", working="id key name title citation entries uploaded_at"
    ),
    "costing.Analysis": Classes(
        statistic="inputs own_deaths outcome",
        staff="created_by",
        working="id name method version job whole_programme areas created_at",
    ),
    "costing.Study": Classes(
        statistic="inputs",
        staff="created_by",
        working="id name whole_programme created_at areas release_name release_areas",
    ),
    "costing.StudyRun": Classes(
        statistic="inputs mortality_table frozen_basis result",
        working="id study job version totals",
    ),
    "core.ApiToken": Classes(
        staff="user name last_used_at",
        secret="digest",
        working="id scope created_at expires_at revoked_at",
    ),
    "core.Area": Classes(working="id code name parent area_type path"),
    "core.AuditEvent": Classes(staff="actor at action details", working="id target_type target_id"),
    "core.Authenticator": Classes(
        staff="user name last_used_at", secret="key sealed_key", working=f"{_DEVICE} totpdevice_ptr"
    ),
    "core.Job": Classes(
        staff="started_by",
        working="id tasks arguments state step attempts activity error lease_until sent_at "
        "created_at finished_at",
    ),
    "core.Programme": Classes(
        working="id name agreement_rule mourning_days reinterview_percent languages review_days "
        "reconciliation_days adjudication_days require_two_factor idle_minutes retention_years"
    ),
    "core.RecoveryCode": Classes(staff="user", secret="digest", working="id"),
    "core.RoleGrant": Classes(staff="user role area", working="id"),
    "core.Source": Classes(working="id name"),
    "core.User": Classes(
        staff="username name email last_login is_active",
        secret="password",
        working="id named_only session_generation link_generation",
    ),
    "auth.Group": Classes(working="id name permissions"),
    "auth.Permission": Classes(working="id name content_type codename"),
    "axes.AccessAttempt": Classes(
        staff=f"{_ATTEMPT} attempt_time get_data post_data failures_since_start",
        working="id http_accept path_info",
    ),
    "axes.AccessAttemptExpiration": Classes(working="access_attempt expires_at"),
    "axes.AccessFailureLog": Classes(
        staff=f"{_ATTEMPT} attempt_time locked_out", working="id http_accept path_info"
    ),
    "axes.AccessLog": Classes(
        staff=f"{_ATTEMPT} attempt_time logout_time",
        secret="session_hash",
        working="id http_accept path_info",
    ),
    "contenttypes.ContentType": Classes(working="id app_label model"),
    "otp_totp.TOTPDevice": Classes(staff="user name last_used_at", secret="key", working=_DEVICE),
    "sessions.Session": Classes(secret="session_key session_data", working="expire_date"),
}
