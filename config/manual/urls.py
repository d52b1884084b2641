from django.urls import path

from config.manual.views import manual

app_name = "manual"
urlpatterns = [
    path("", manual, name="home"),
    path("<path:name>", manual, name="page"),
]
