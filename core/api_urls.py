from django.urls import path

from core.accounts import api
from core.audit.api import Trail

urlpatterns = [
    path("me/", api.Me.as_view(), name="me"),
    path("audit/", Trail.as_view(), name="audit"),
    path("areas/", api.Areas.as_view(), name="areas"),
]
