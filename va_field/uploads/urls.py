from django.urls import path
from rest_framework.routers import SimpleRouter

from va_field.uploads import api, matching, matching_api, refusals, views

pages = [
    path("import/files/", views.uploads, name="uploads"),
    path("import/files/<uuid:pk>/", views.upload, name="upload"),
    path("import/matching/", matching.matching, name="matching"),
    path("import/refusals/", refusals.refusals, name="refusals"),
]

_router = SimpleRouter()
_router.register("report-uploads", api.ReportUploads)
endpoints = [
    *_router.urls,
    path("unmatched/", matching_api.UnmatchedNames.as_view(), name="unmatched"),
    path("unmatched/<int:pk>/match/", matching_api.MatchName.as_view(), name="match"),
]
