from django.urls import path

from va_field.erasure import urls as erasure
from va_field.odk.collect import urls as openrosa
from va_field.odk.pulls import urls as pulls
from va_field.odk.xlsforms import urls as xlsforms
from va_field.reinterviews import urls as reinterviews
from va_field.reports import views
from va_field.supervision import urls as supervision
from va_field.tablet import sync_urls
from va_field.tablet import urls as tablet
from va_field.uploads import urls as uploads

app_name = "va_field"
urlpatterns = [
    *tablet.pages,
    path("reports/", views.report_list, name="reports"),
    path("reports/new/", views.new_report, name="new_report"),
    path("reports/<uuid:uuid>/", views.report_detail, name="report"),
    path("reports/<uuid:uuid>/edit/", views.edit_report, name="edit_report"),
    path("reports/<uuid:uuid>/media/<slug:sha256>/", views.report_media, name="report_media"),
    *sync_urls.pages,
    *openrosa.pages,
    *supervision.pages,
    *erasure.pages,
    *uploads.pages,
    *reinterviews.pages,
    *pulls.pages,
    *xlsforms.pages,
]
