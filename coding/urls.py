from django.urls import path

from coding.coordination import urls as coordination
from coding.portal import views
from coding.quality import rating_urls as ratings
from coding.quality import urls as field_quality
from coding.training import urls as training

app_name = "coding"
urlpatterns = [
    path("", views.worklist, name="worklist"),
    path("next/", views.take_next, name="take_next"),
    path("icd10/", views.icd10, name="icd10"),
    path("reviews/<uuid:review_id>/", views.review, name="review"),
    path("reviews/<uuid:review_id>/discussion/", views.discussion, name="discussion"),
    path("reviews/<uuid:review_id>/messages/", views.message, name="message"),
    path("reviews/<uuid:review_id>/hand-back/", views.hand_back, name="hand_back"),
    path("reviews/<uuid:review_id>/draft/", views.draft, name="draft"),
    path("reviews/<uuid:review_id>/cannot-code/", views.cannot_code, name="cannot_code"),
    path("reviews/<uuid:review_id>/media/<slug:sha256>/", views.media),
    path("availability/", views.availability, name="availability"),
    *coordination.pages,
    *field_quality.pages,
    *training.pages,
    *ratings.pages,
]
