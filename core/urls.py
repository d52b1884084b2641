from django.urls import include, path

from core.audit.views import audit_trail
from core.web import views

app_name = "core"
urlpatterns = [
    path("", views.home, name="home"),
    path("", include("core.accounts.urls")),
    path("administration/", include("config.administration.urls")),
    path("audit/", audit_trail, name="audit"),
    path("api/docs/", views.api_docs, name="api_docs"),
    path("healthz", views.healthz, name="healthz"),
]
