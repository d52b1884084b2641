from django.urls import path
from rest_framework.routers import SimpleRouter

from va_field.erasure import api as erasure_api
from va_field.erasure import views as erasure_views
from va_field.odk.collect import protocol
from va_field.odk.collect import views as collect_views
from va_field.odk.pulls import api as pull_api
from va_field.odk.pulls import views as pull_views
from va_field.odk.xlsforms import api as xlsform_api
from va_field.odk.xlsforms import views as xlsform_views
from va_field.odk.xlsforms.library import serve_form, withdraw_form
from va_field.reinterviews import api as reinterview_api
from va_field.reinterviews import views as reinterview_views
from va_field.reports import api as report_api
from va_field.reports import choice_views, history_api
from va_field.reports import views as report_views
from va_field.supervision import api as supervision_api
from va_field.supervision import death_views, returns
from va_field.supervision import views as supervision_views
from va_field.tablet import api as tablet_api
from va_field.tablet import views as tablet_views
from va_field.uploads import api as upload_api
from va_field.uploads import matches, placing
from va_field.uploads import views as upload_views

CONNECTION = "fieldwork/connections/<slug:name>"
FORM = "fieldwork/forms/<int:pk>"
VERSION = "reports/<uuid:uuid>/versions/<int:version>"
OPENROSA = "openrosa/<str:token>"

app_name = "va_field"
urlpatterns = [
    # Reports
    path("reports/", report_views.report_list, name="reports"),
    path("reports/new/", report_views.new_report, name="new_report"),
    path("reports/<uuid:uuid>/", report_views.report_detail, name="report"),
    path("reports/<uuid:uuid>/edit/", report_views.edit_report, name="edit_report"),
    path(
        "reports/<uuid:uuid>/media/<slug:sha256>/", report_views.report_media, name="report_media"
    ),
    path(f"{VERSION}/", report_views.report_detail, name="report_version"),
    path(f"{VERSION}/media/<slug:sha256>/", report_views.report_media),
    path("fieldwork/accounts/", choice_views.waiting, name="accounts_waiting"),
    path("reports/<uuid:uuid>/accounts/", choice_views.compare, name="accounts"),
    path("reports/<uuid:uuid>/accounts/media/<slug:sha256>/", report_views.report_media),
    # Tablets
    path("field/", tablet_views.shell, name="tablet"),
    path("field/manifest.json", tablet_views.manifest, name="tablet_manifest"),
    path("field/worker.js", tablet_views.service_worker, name="tablet_worker"),
    path("tablets/", tablet_views.tablets, name="tablets"),
    path("tablets/<int:pk>/revoke/", tablet_views.revoke, name="revoke_tablet"),
    # Supervision
    path("fieldwork/", supervision_views.progress, name="progress"),
    path("fieldwork/deaths/", supervision_views.deaths, name="deaths"),
    path("fieldwork/deaths/new/", death_views.register, name="register_death"),
    path("fieldwork/deaths/<uuid:uuid>/edit/", death_views.edit, name="edit_death"),
    path("fieldwork/deaths/<uuid:uuid>/reopen/", death_views.reopen, name="reopen_refusal"),
    path("fieldwork/deaths/<uuid:uuid>/agreed/", death_views.agreed_later, name="agreed_later"),
    path("import/refusals/<int:pk>/", death_views.who_agreed_later, name="who_refusal"),
    path("fieldwork/deaths/import/", supervision_views.import_list, name="import_death_list"),
    path("fieldwork/deaths/<uuid:uuid>/strike/", supervision_views.strike, name="strike_death"),
    path("fieldwork/duplicates/", supervision_views.pair_list, name="duplicates"),
    path("fieldwork/duplicates/<int:pk>/", supervision_views.pair_detail, name="duplicate"),
    path("reports/<uuid:uuid>/return/", supervision_views.send_back, name="return_report"),
    path("reports/<uuid:uuid>/returned/", returns.returned, name="returned_report"),
    # Re-interviews
    path("fieldwork/reinterviews/", reinterview_views.overview, name="reinterviews"),
    path("fieldwork/reinterviews/<uuid:uuid>/", reinterview_views.detail, name="reinterview"),
    path(
        "fieldwork/reinterviews/<uuid:uuid>/assign/",
        reinterview_views.assign,
        name="assign_reinterview",
    ),
    # Erasure
    path("fieldwork/withdrawals/", erasure_views.withdrawals, name="withdrawals"),
    path("fieldwork/deaths/<uuid:uuid>/erase/", erasure_views.erase, name="erase_death"),
    # Uploads
    path("import/files/", upload_views.uploads, name="uploads"),
    path("import/files/<uuid:pk>/", upload_views.upload, name="upload"),
    path("import/matching/", matches.matching, name="matching"),
    path("import/matching/matches/", matches.match_list, name="matches"),
    path("import/matching/matches/<int:pk>/", matches.match_page, name="match"),
    path("import/placing/", placing.placing, name="placing"),
    path("import/refusals/", upload_views.refusals, name="refusals"),
    # ODK Central and KoboToolbox
    path("fieldwork/connections/", pull_views.overview, name="connections"),
    path(f"{CONNECTION}/credentials/", pull_views.credentials, name="connection_credentials"),
    path(f"{CONNECTION}/pull/", pull_views.pull, name="pull_connection"),
    path(f"{CONNECTION}/pause/", pull_views.pause, name="pause_connection"),
    path(
        "fieldwork/pull-problems/<int:pk>/dismiss/", pull_views.dismiss, name="dismiss_pull_problem"
    ),
    # XLSForms
    path("fieldwork/forms/", xlsform_views.overview, name="forms"),
    path(f"{FORM}/serve/", xlsform_views.change, {"action": serve_form}, name="serve_form"),
    path(
        f"{FORM}/withdraw/", xlsform_views.change, {"action": withdraw_form}, name="withdraw_form"
    ),
    path(f"{FORM}/remove/", xlsform_views.remove, name="remove_form"),
    path("fieldwork/forms/fields/<slug:questionnaire>/", xlsform_views.fields, name="form_fields"),
    # ODK Collect
    path("collect/", collect_views.collect, name="collect"),
    path("collect/<int:pk>/code/", collect_views.code, name="collect_code"),
    path("collect/problems/", collect_views.problems, name="collect_problems"),
    path("collect/problems/<int:pk>/retry/", collect_views.retry, name="collect_retry"),
    path(OPENROSA, protocol.home, name="openrosa"),
    path(f"{OPENROSA}/", protocol.home),
    path(f"{OPENROSA}/formList", protocol.form_list),
    path(f"{OPENROSA}/submission", protocol.submission),
    path(
        f"{OPENROSA}/questionnaire.xml", protocol.questionnaire_xml, name="openrosa_questionnaire"
    ),
    path(f"{OPENROSA}/forms/<int:pk>.xml", protocol.form, name="openrosa_form"),
    path(f"{OPENROSA}/forms/<int:pk>/manifest", protocol.manifest, name="openrosa_manifest"),
    path(f"{OPENROSA}/media/<int:pk>", protocol.media, name="openrosa_media"),
    path(f"{OPENROSA}/<path:rest>", protocol.elsewhere),
]

router = SimpleRouter()
router.register("report-uploads", upload_api.ReportUploads)
api_urlpatterns = [
    # Reports
    path("reports/", report_api.Reports.as_view(), name="reports"),
    path("reports/<uuid:uuid>/", report_api.ReportDetail.as_view(), name="report"),
    path("reports/<uuid:uuid>/history/", history_api.History.as_view()),
    path(f"{VERSION}/", history_api.Version.as_view()),
    path("fieldwork/accounts/", history_api.Waiting.as_view()),
    path("reports/<uuid:uuid>/accounts/", history_api.Choice.as_view()),
    path("reports/<uuid:uuid>/accounts/refusal/", history_api.RefusalDecision.as_view()),
    # Tablets
    path("field/devices/", tablet_api.SignIn.as_view()),
    path("field/sign-out/", tablet_api.SignOut.as_view()),
    path("field/questionnaire/", tablet_api.Definition.as_view()),
    path("field/worklist/", tablet_api.Worklist.as_view()),
    path("field/worklist/<uuid:uuid>/media/<slug:sha256>/", tablet_api.ReturnedMedia.as_view()),
    path("field/erased/", tablet_api.Erased.as_view()),
    path("field/reports/", tablet_api.Outbox.as_view()),
    path("field/reports/<uuid:submission>/media/<slug:sha256>/", tablet_api.Media.as_view()),
    path("tablets/", tablet_api.Tablets.as_view()),
    path("tablets/<int:pk>/revoke/", tablet_api.Revoke.as_view()),
    # Supervision
    path("fieldwork/progress/", supervision_api.Progress.as_view()),
    path("fieldwork/deaths/", supervision_api.Deaths.as_view()),
    path("fieldwork/deaths/import/", supervision_api.DeathList.as_view()),
    path("fieldwork/deaths/<uuid:uuid>/strike/", supervision_api.Striking.as_view()),
    path("fieldwork/deaths/<uuid:uuid>/", supervision_api.OneDeath.as_view()),
    path("fieldwork/deaths/<uuid:uuid>/reopen/", supervision_api.Reopening.as_view()),
    path("fieldwork/deaths/<uuid:uuid>/agreed/", supervision_api.AgreedLater.as_view()),
    path("fieldwork/refusals/", supervision_api.WhoRefusals.as_view()),
    path("fieldwork/refusals/<int:pk>/agreed/", supervision_api.WhoAgreedLater.as_view()),
    path("fieldwork/assignments/", supervision_api.Assignments.as_view()),
    path("fieldwork/duplicates/", supervision_api.Duplicates.as_view()),
    path("fieldwork/duplicates/<int:pk>/decision/", supervision_api.DuplicateDecision.as_view()),
    path("reports/<uuid:uuid>/return/", supervision_api.Return.as_view()),
    path("reports/<uuid:uuid>/recall/", returns.Recall.as_view()),
    path("reports/<uuid:uuid>/reassign/", returns.Reassign.as_view()),
    # Re-interviews
    path("reinterviews/", reinterview_api.Reinterviews.as_view()),
    path("reinterviews/<uuid:uuid>/", reinterview_api.OneReinterview.as_view()),
    path("reinterviews/<uuid:uuid>/directions/", reinterview_api.Directions.as_view()),
    path("reinterviews/<uuid:uuid>/reopen/", reinterview_api.Reopen.as_view()),
    path("reinterviews/unassigned/", reinterview_api.Unassigned.as_view()),
    path("reinterviews/<uuid:uuid>/assign/", reinterview_api.Assign.as_view()),
    # Erasure
    path("fieldwork/withdrawals/", erasure_api.Withdrawals.as_view()),
    path("fieldwork/withdrawals/<uuid:uuid>/", erasure_api.Withdrawal.as_view()),
    path("fieldwork/deaths/<uuid:uuid>/erase/", erasure_api.Erasure.as_view()),
    # Uploads
    *router.urls,
    path("unmatched/", matches.UnmatchedNames.as_view(), name="unmatched"),
    path("unmatched/<int:pk>/match/", matches.MatchName.as_view(), name="match"),
    path("matches/", matches.Matches.as_view()),
    path("matches/<int:pk>/", matches.OneMatch.as_view()),
    path("placements/", placing.Placements.as_view()),
    path("placements/take-back/", placing.PlacementsTakenBack.as_view()),
    # ODK Central and KoboToolbox
    path("connections/", pull_api.Connections.as_view()),
    path("connections/<slug:name>/credentials/", pull_api.Credentials.as_view()),
    path("connections/<slug:name>/pull/", pull_api.Pull.as_view()),
    path("connections/<slug:name>/pause/", pull_api.Pause.as_view()),
    path("pull-problems/", pull_api.Problems.as_view()),
    path("pull-problems/<int:pk>/dismiss/", pull_api.Dismiss.as_view()),
    # XLSForms
    path("forms/", xlsform_api.Forms.as_view()),
    path("forms/<int:pk>/", xlsform_api.OneForm.as_view()),
    path("forms/<int:pk>/serve/", xlsform_api.Serve.as_view()),
    path("forms/<int:pk>/withdraw/", xlsform_api.Withdraw.as_view()),
    path("form-fields/<slug:questionnaire>/", xlsform_api.Fields.as_view()),
]
