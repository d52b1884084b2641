from django.urls import include, path

from coding.coordination import api, views
from coding.coordination import views as changes

_pages = [
    path("", views.overview, name="overview"),
    path("agreement/", views.agreement, name="agreement"),
    path("work/", views.work, name="completed_work"),
    path("work/csv/", views.work, {"as_csv": True}, name="completed_work_csv"),
    path("cases/", views.cases, name="cases"),
    path("cases/<uuid:case_id>/", views.case, name="case"),
    path("cases/<uuid:case_id>/media/<slug:sha256>/", views.media),
    path("cases/<uuid:case_id>/language/", views.language, name="case_language"),
    path("physicians/", views.physicians, name="physicians"),
    path("physicians/<int:physician_id>/", views.physician, name="physician"),
    path("physicians/<int:physician_id>/take-back/", views.take_back, name="take_back"),
]
_endpoints = [
    path("backlog/", api.Backlog.as_view()),
    path("agreement/", api.Agreement.as_view()),
    path("work/", api.CompletedWork.as_view()),
    path("cases/", api.Cases.as_view()),
    path("cases/<uuid:case_id>/", api.OneCase.as_view()),
    path("cases/<uuid:case_id>/media/<slug:sha256>/", api.Media.as_view()),
    path("cases/<uuid:case_id>/reopen/", api.Reopen.as_view()),
    path("cases/<uuid:case_id>/language/", api.Language.as_view()),
    path("physicians/", api.Physicians.as_view()),
    path("physicians/<int:physician_id>/", api.OnePhysician.as_view()),
    path("physicians/<int:physician_id>/held/", api.HeldWork.as_view()),
    path("reviews/<uuid:review_id>/take-back/", api.TakeBack.as_view()),
]
pages = [
    path("coordination/", include(_pages)),
    path("changes/", changes.changes, name="changes"),
    path("changes/<uuid:case_id>/", changes.change, name="change"),
    path("changes/<uuid:case_id>/media/<slug:sha256>/", changes.change_media),
]
endpoints = [path("coordination/", include(_endpoints))]
