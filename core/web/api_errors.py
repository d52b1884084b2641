"""Refusals as API responses. Apart from core.web.api, which DRF loads before its own views."""

from typing import Any

from rest_framework.response import Response
from rest_framework.views import exception_handler

from core.errors import Conflict, Refusal, SignInRefused, TooManyTries


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, TooManyTries):
        waiting = {"detail": error.message, "code": error.code, "seconds": error.seconds}
        return Response(waiting, status=429, headers={"Retry-After": str(error.seconds)})
    if isinstance(error, SignInRefused):
        return Response({"detail": error.message, "code": error.code}, status=400)
    if isinstance(error, Conflict):
        return Response({"detail": error.message}, status=409)
    if isinstance(error, Refusal):
        # The shapes of DRF's own errors, so that a client needs one way to read them.
        body = {error.field: [error.message]} if error.field else {"detail": error.message}
        return Response(body, status=400)
    return exception_handler(error, context)
