"""The tablet app's requests, made without the app."""

from uuid import uuid4

from rest_framework.test import APIClient

from tests.factories import PASSWORD
from tests.va_field import answers

URL = "/api/v1/field/"


def tablet_of(user, **more):
    sent = {"username": user.username, "password": PASSWORD, "label": "Blue"} | more
    token = APIClient().post(URL + "devices/", sent).json()["token"]
    return APIClient(headers={"Authorization": f"Bearer {token}"})


def item(given=None, **changes):
    ids = {"submission": str(uuid4()), "interview": str(uuid4())}
    return (
        ids | {"questionnaire": 1, "answers": (given or answers.adult()) | {"area": "N"}} | changes
    )


def send(tablet, *items):
    return tablet.post(URL + "reports/", {"reports": items}).json()["results"]
