from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from core.errors import Refusal
from core.web.api import actor_of
from va_field.erasure.actions import erase_death
from va_field.models import Interview
from va_field.reports.scope import first_interviews_of
from va_field.reports.withdrawals import confirm_consent, withdrawals_to_decide
from va_field.supervision.api import ForSupervisors
from va_field.supervision.serializers import FirstInterviewSerializer


class ErasureSerializer(serializers.Serializer[Any]):
    confirm = serializers.BooleanField(write_only=True, help_text="Must be true.")
    erased = serializers.IntegerField(read_only=True, help_text="Records, duplicates included.")


class Withdrawals(ForSupervisors, ListAPIView[Interview]):
    """Deaths of which an edit says that consent was withdrawn, and which are not yet erased."""

    serializer_class = FirstInterviewSerializer

    def get_queryset(self) -> QuerySet[Interview]:
        return withdrawals_to_decide(actor_of(self.request))


class Withdrawal(ForSupervisors):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, uuid: UUID) -> Response:
        """The edit was a mistake: the family still consents."""
        death = get_object_or_404(first_interviews_of(actor_of(request)), uuid=uuid).death
        confirm_consent(actor=actor_of(request), death=death)
        return Response(status=204)


class Erasure(ForSupervisors):
    @extend_schema(request=ErasureSerializer, responses=ErasureSerializer)
    def post(self, request: Request, uuid: UUID) -> Response:
        """Erase for ever the details of a death, named by its first interview. It stays counted."""
        death = get_object_or_404(first_interviews_of(actor_of(request)), uuid=uuid).death
        sent = ErasureSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        if not sent.validated_data["confirm"]:
            raise Refusal(
                "Erasure cannot be undone. Send true to go ahead.",
                code="erasure_not_confirmed",
                field="confirm",
            )
        return Response({"erased": erase_death(actor=actor_of(request), death=death)})
