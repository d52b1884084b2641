from django.urls import include, path

from config.administration import access_views, area_views, people_views, programme_views

_pages = [
    path("", programme_views.checklist, name="checklist"),
    path("first-run/", programme_views.first_run, name="first_run"),
    path("languages/", programme_views.languages, name="languages"),
    path("settings/", programme_views.settings, name="settings"),
    path("areas/", area_views.areas, name="areas"),
    path("areas/<int:pk>/", area_views.areas, name="area"),
    path("areas/add/", area_views.add_area, name="add_area"),
    path("areas/import/", area_views.import_areas, name="import_areas"),
    path("areas/download/", area_views.download, name="download_areas"),
    path("areas/suggestions/", area_views.suggestions, name="area_suggestions"),
    path("people/", people_views.people, name="people"),
    path("people/add/", people_views.add_person, name="add_person"),
    path("people/import/", people_views.import_people, name="import_people"),
    path("people/template/", people_views.template, name="people_template"),
    path("people/links/", people_views.links, name="people_links"),
    path("people/<int:pk>/", people_views.person, name="person"),
    path("people/<int:pk>/deactivate/", people_views.set_active, {"active": False}, "deactivate"),
    path("people/<int:pk>/reactivate/", people_views.set_active, {"active": True}, "reactivate"),
    path("people/<int:pk>/roles/<int:grant_id>/", people_views.remove_role, name="remove_role"),
]
_access = [
    path("reset-link/", access_views.reset_link, name="reset_link"),
    path("two-factor/remove/", access_views.remove_two_factor, name="remove_two_factor"),
    path("tokens/<int:token_id>/revoke/", access_views.revoke_token, name="revoke_their_token"),
]

app_name = "administration"
urlpatterns = [
    path("administration/", include(_pages)),
    path("people/<int:user_id>/", include(_access)),
]
