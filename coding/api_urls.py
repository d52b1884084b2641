from django.urls import path

from coding.coordination import api as changes
from coding.coordination import urls as coordination
from coding.portal import api
from coding.quality import rating_urls as ratings
from coding.quality import urls as field_quality
from coding.training import urls as training

urlpatterns = [
    path("reviews/", api.Reviews.as_view()),
    path("reviews/next/", api.NextReview.as_view()),
    path("reviews/<uuid:review_id>/", api.OneReview.as_view()),
    path("reviews/<uuid:review_id>/submit/", api.Submit.as_view()),
    path("reviews/<uuid:review_id>/hand-back/", api.HandBack.as_view()),
    path("reviews/<uuid:review_id>/messages/", api.Messages.as_view()),
    path("reviews/<uuid:review_id>/draft/", api.Draft.as_view()),
    path("reviews/<uuid:review_id>/cannot-code/", api.CannotCode.as_view()),
    path("reviews/<uuid:review_id>/media/<slug:sha256>/", api.Media.as_view()),
    path("availability/", api.Availability.as_view()),
    path("icd10/", api.Icd10.as_view()),
    path("changed-cases/", changes.ChangedCases.as_view()),
    path("changed-cases/<uuid:case_id>/", changes.ChangedCase.as_view()),
    *coordination.endpoints,
    *field_quality.endpoints,
    *training.endpoints,
    *ratings.endpoints,
]
