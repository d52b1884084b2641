from django.urls import path
from rest_framework.routers import SimpleRouter

from va_field.uploads import api, matches, views
from va_field.uploads import views as refusals

pages = [
    path("import/files/", views.uploads, name="uploads"),
    path("import/files/<uuid:pk>/", views.upload, name="upload"),
    path("import/matching/", matches.matching, name="matching"),
    path("import/refusals/", refusals.refusals, name="refusals"),
]

_router = SimpleRouter()
_router.register("report-uploads", api.ReportUploads)
endpoints = [
    *_router.urls,
    path("unmatched/", matches.UnmatchedNames.as_view(), name="unmatched"),
    path("unmatched/<int:pk>/match/", matches.MatchName.as_view(), name="match"),
]
