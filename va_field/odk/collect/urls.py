from django.urls import path

from va_field.odk.collect import protocol, views

BASE = "openrosa/<str:token>"

pages = [
    path("collect/", views.collect, name="collect"),
    path("collect/<int:pk>/code/", views.code, name="collect_code"),
    path("collect/problems/", views.problems, name="collect_problems"),
    path("collect/problems/<int:pk>/retry/", views.retry, name="collect_retry"),
    path(BASE, protocol.home, name="openrosa"),
    path(f"{BASE}/", protocol.home),
    path(f"{BASE}/formList", protocol.form_list),
    path(f"{BASE}/submission", protocol.submission),
    path(f"{BASE}/questionnaire.xml", protocol.questionnaire_xml, name="openrosa_questionnaire"),
    path(f"{BASE}/forms/<int:pk>.xml", protocol.form, name="openrosa_form"),
    path(f"{BASE}/forms/<int:pk>/manifest", protocol.manifest, name="openrosa_manifest"),
    path(f"{BASE}/media/<int:pk>", protocol.media, name="openrosa_media"),
    path(f"{BASE}/<path:rest>", protocol.elsewhere),
]
