"""What a person and their phone do."""

import hmac
import time
from base64 import b32decode

from django.test import Client

from core.accounts.two_factor import turn_on
from core.models import AuditEvent
from tests.factories import PASSWORD

# The key of RFC 6238's appendix B.
KEY = b"12345678901234567890"


def code_of(key=KEY, steps=0, now=None):
    """RFC 6238, written out apart from django-otp. A key shown on a page is in base 32."""
    key = b32decode(key.replace(" ", "")) if isinstance(key, str) else key
    mac = hmac.digest(key, (int(now or time.time()) // 30 + steps).to_bytes(8), "sha1")
    at = mac[-1] & 15
    return f"{(int.from_bytes(mac[at : at + 4]) & 0x7FFFFFFF) % 10**6:06}"


def enrol(user):
    """Spends the present code, so the next to work is `code_of(steps=1)`."""
    return turn_on(actor=user, key=KEY.hex(), code=code_of())[1]


def give_password(username, password=PASSWORD, address="192.0.2.1", **more):
    client = Client(REMOTE_ADDR=address)
    return client.post("/sign-in/", {"username": username, "password": password, **more})


def sign_in(user, code=None, password=PASSWORD):
    client = give_password(user.username, password).client
    if code:
        client.post("/sign-in/code/", {"code": code})
    return client


def is_in(client):
    return client.get("/account/").status_code == 200


def tablet_sign_in(username, password=PASSWORD, **more):
    sent = {"username": username, "password": password, **more}
    return Client(REMOTE_ADDR="192.0.2.1").post("/api/v1/field/devices/", sent, "application/json")


def audited(action):
    return AuditEvent.objects.filter(action=action).count()
