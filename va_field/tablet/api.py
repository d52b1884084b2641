from io import BytesIO
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.accounts.authentication import BearerAuthentication, BearerScheme
from core.accounts.throttling import check_password
from core.accounts.two_factor import check_second_factor
from core.errors import Refusal
from core.models import ApiToken
from core.roles import Permission
from core.web.api import Anybody, actor_of, can
from va_field import questionnaire
from va_field.models import Attachment, Tablet
from va_field.reports.attachments import serve_attachment, store_bytes
from va_field.reports.lineage import files_of
from va_field.tablet import devices, serializers
from va_field.tablet.outbox import Receipt, receive
from va_field.tablet.worklist import erased_among, returned_to, worklist_of


class TabletAuthentication(BearerAuthentication):
    scope = devices.SCOPE


class TabletScheme(BearerScheme):
    target_class = TabletAuthentication
    name = "tablet_token"


class SyncView(APIView):
    authentication_classes = [TabletAuthentication]
    permission_classes = [can(Permission.SUBMIT_REPORTS)]


class SignIn(APIView):
    authentication_classes = []
    permission_classes = [Anybody]

    @extend_schema(
        request=serializers.SignInSerializer, responses={201: serializers.SignedInSerializer}
    )
    def post(self, request: Request) -> Response:
        """Exchange an interviewer's password for a token that opens only field/."""
        given = serializers.SignInSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        sent = given.validated_data
        user = check_password(request, sent["username"], sent["password"])
        check_second_factor(user, sent["code"])
        token = devices.enrol_tablet(actor=user, label=sent["label"], device=sent["device"])
        return Response({"token": token, "username": user.username, "name": str(user)}, 201)


class SignOut(SyncView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request) -> Response:
        """End this tablet's sign-in."""
        if isinstance(request.auth, ApiToken):
            devices.sign_out(actor=actor_of(request), token=request.auth)
        return Response(status=204)


class Definition(SyncView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        """The latest version of the questionnaire, in every language."""
        return Response(questionnaire.load().as_json())


class Worklist(SyncView):
    @extend_schema(responses=serializers.WorklistSerializer)
    def get(self, request: Request) -> Response:
        """The interviews that are yours to do or to correct."""
        if isinstance(request.auth, ApiToken):
            devices.note_sync(request.auth)
        return Response(serializers.WorklistSerializer(worklist_of(actor_of(request))).data)


class ReturnedMedia(SyncView):
    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, uuid: UUID, sha256: str) -> HttpResponseBase:
        """A recording or photo of a report that is returned to you. Each reading is audited."""
        actor = actor_of(request)
        interview = get_object_or_404(returned_to(actor), uuid=uuid)
        get_object_or_404(files_of(interview.reports.get(is_current=True)), sha256=sha256)
        return serve_attachment(request, actor=actor, interview=interview, sha256=sha256)


class Erased(SyncView):
    @extend_schema(request=serializers.HeldSerializer, responses=serializers.ErasedSerializer)
    def post(self, request: Request) -> Response:
        """Which of the interviews on a tablet are of erased deaths, and so must leave it."""
        held = serializers.HeldSerializer(data=request.data)
        held.is_valid(raise_exception=True)
        return Response({"erased": erased_among(held.validated_data["interviews"])})


class Outbox(SyncView):
    @extend_schema(request=serializers.BatchSerializer, responses=serializers.ReceiptsSerializer)
    def post(self, request: Request) -> Response:
        """Send reports and visits. Keep each one until its status is `stored`."""
        items = request.data.get("reports") if isinstance(request.data, dict) else None
        if not isinstance(items, list) or len(items) > serializers.MAX_BATCH:
            raise Refusal(
                "Send a list of up to {limit}.",
                code="bad_outbox_batch",
                field="reports",
                limit=serializers.MAX_BATCH,
            )
        receipts = [receive(actor=actor_of(request), item=item) for item in items]
        return Response(serializers.ReceiptsSerializer({"results": receipts}).data)


class Media(SyncView):
    @extend_schema(
        request={"application/octet-stream": OpenApiTypes.BINARY},
        responses=serializers.ReceiptSerializer,
    )
    def put(self, request: Request, submission: UUID, sha256: str) -> Response:
        """Send the bytes of a file that a report announced."""
        actor = actor_of(request)
        announced = Attachment.objects.filter(
            interview__reports__submission_id=submission, interview__reports__submitted_by=actor
        )
        attachment = get_object_or_404(announced, sha256=sha256)
        store_bytes(actor=actor, attachment=attachment, stream=request.stream or BytesIO())
        missing = announced.filter(file="").values_list("sha256", flat=True)
        return Response(serializers.ReceiptSerializer(Receipt(str(submission), list(missing))).data)


class Tablets(ListAPIView[Tablet]):
    """The tablets of whoever works in your areas or holds deaths there, in every state."""

    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]
    serializer_class = serializers.TabletSerializer

    def get_queryset(self) -> QuerySet[Tablet]:
        return devices.tablets_supervised_by(actor_of(self.request))


class Revoke(APIView):
    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]

    @extend_schema(request=None, responses=serializers.TabletSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Cut off a lost tablet."""
        tablet = devices.revoke_tablet(actor=actor_of(request), tablet_id=pk)
        return Response(serializers.TabletSerializer(tablet).data)
