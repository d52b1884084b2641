from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.roles import Permission
from core.web.api import actor_of, can
from va_field.models import Form
from va_field.odk.xlsforms import field_classes, library


class NewXlsformSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()
    media = serializers.ListField(
        child=serializers.FileField(), required=False, help_text="Files or zips."
    )
    questionnaire = serializers.CharField(
        required=False,
        help_text=f"One of {', '.join(library.QUESTIONNAIRES)}. Detected for a WHO form.",
    )
    serve = serializers.BooleanField(default=False)


class XlsformSerializer(serializers.ModelSerializer[Form]):
    missing_media = serializers.SerializerMethodField()

    class Meta:
        model = Form
        fields = [
            *("id", "form_id", "version", "title", "questionnaire", "md5", "served"),
            *("warnings", "missing_media", "uploaded_at"),
        ]

    def get_missing_media(self, form: Form) -> list[str]:
        return library.missing_media(form)


class FormFieldSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    question = serializers.CharField(source="label")
    type = serializers.CharField(help_text="Empty for a field that is in no form.")
    standing = serializers.CharField(
        help_text=f"One of {', '.join(field_classes.Standing.values)}."
    )
    shown = serializers.BooleanField()
    examples = serializers.ListField(child=serializers.CharField())


class FieldClassSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(trim_whitespace=False)
    safe = serializers.BooleanField(allow_null=True, help_text="Null restores the default.")


class ForSupervisors(APIView):
    permission_classes = [can(Permission.SUPERVISE_FIELDWORK)]


class Forms(ForSupervisors, ListAPIView[Form]):
    """The uploaded XLSForms, newest first."""

    serializer_class = XlsformSerializer
    parser_classes = [MultiPartParser]

    def get_queryset(self) -> QuerySet[Form]:
        return library.forms_of(actor_of(self.request))

    @extend_schema(request=NewXlsformSerializer, responses={201: XlsformSerializer})
    def post(self, request: Request) -> Response:
        """Add a form, or add media to a stored one."""
        library.require_whole_programme(actor_of(request))
        sent = NewXlsformSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        added = library.add_form(actor=actor_of(request), **sent.validated_data)
        return Response(XlsformSerializer(added).data, status=201)


class OneForm(ForSupervisors):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Remove a form that is not served. Reports are unchanged."""
        library.remove_form(actor=actor_of(request), pk=pk)
        return Response(status=204)


class Serve(ForSupervisors):
    @extend_schema(request=None, responses=XlsformSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Offer this version to ODK Collect, in place of any other."""
        return Response(XlsformSerializer(library.serve_form(actor=actor_of(request), pk=pk)).data)


class Withdraw(ForSupervisors):
    @extend_schema(request=None, responses=XlsformSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Stop offering the form to ODK Collect."""
        form = library.withdraw_form(actor=actor_of(request), pk=pk)
        return Response(XlsformSerializer(form).data)


class Fields(ForSupervisors):
    @extend_schema(responses=FormFieldSerializer(many=True))
    def get(self, request: Request, questionnaire: str) -> Response:
        """The fields of a questionnaire's forms and recent reports, and who reads them."""
        fields = field_classes.fields_of(actor_of(request), questionnaire)
        return Response(FormFieldSerializer(fields, many=True).data)

    @extend_schema(request=FieldClassSerializer, responses={204: None})
    def post(self, request: Request, questionnaire: str) -> Response:
        """Class a field as safe for physicians, or as withheld."""
        sent = FieldClassSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        actor = actor_of(request)
        field_classes.class_field(actor=actor, questionnaire=questionnaire, **sent.validated_data)
        return Response(status=204)
