"""What every API view shares: access rules, bounded JSON, pages of results and common fields.

A view declares its rule as `permission_classes = [can(Permission.CODE_DEATHS)]`.
"""

import io
from collections.abc import Callable, Mapping
from typing import IO, TYPE_CHECKING, Any

from rest_framework import serializers
from rest_framework.exceptions import ParseError
from rest_framework.pagination import PageNumberPagination
from rest_framework.parsers import JSONParser
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from core.access import require
from core.errors import Refusal
from core.models import Job, User
from core.roles import Permission
from core.web.pagination import COUNTED_AHEAD, LookAheadPaginator

if TYPE_CHECKING:
    from rest_framework.views import APIView

MAX_JSON_BYTES = 2 * 1024 * 1024
MAX_JSON_DEPTH = 20


class Nobody(BasePermission):
    """The default, so that a view which declares no rule is closed."""

    def has_permission(self, request: Request, view: "APIView") -> bool:
        return False


class Anybody(BasePermission):
    access_rule = None


def can(*any_of: Permission) -> type[BasePermission]:
    """Signed in, and holding one of the permissions if any are given."""

    class Can(BasePermission):
        access_rule = any_of

        def has_permission(self, request: Request, view: "APIView") -> bool:
            if any_of and isinstance(request.user, User):
                require(request.user, *any_of)
            return request.user.is_authenticated

    return Can


def actor_of(request: Request) -> User:
    assert isinstance(request.user, User)
    return request.user


class ParsedField(serializers.CharField):
    """Text read by one of the product's parsers, so the API accepts what files do."""

    def __init__(self, parse: Callable[[str], Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.parse = parse

    def run_validation(self, data: Any = serializers.empty) -> Any:
        text = super().run_validation(data)
        try:
            return self.parse(text) if text else None
        except Refusal as refusal:
            raise serializers.ValidationError(refusal.message) from refusal


class JobSerializer(serializers.ModelSerializer[Job]):
    progress = serializers.IntegerField(read_only=True, help_text="Per cent.")

    class Meta:
        model = Job
        fields = ["state", "progress", "activity", "error", "created_at", "finished_at"]


class LookAheadPagination(PageNumberPagination):
    django_paginator_class = LookAheadPaginator
    last_page_strings = ()

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        if self.page and getattr(self.page.paginator, "has_more", False):
            response.data["count"] = None
        return response

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        paged = super().get_paginated_response_schema(schema)
        paged["properties"]["count"] |= {
            "nullable": True,
            "description": f"Null while over {COUNTED_AHEAD:,} records remain. Follow `next`.",
        }
        return paged


class BoundedJSONParser(JSONParser):
    """JSON of a bounded size and depth, whose text every database can store."""

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        body = stream.read(MAX_JSON_BYTES + 1)
        if len(body) > MAX_JSON_BYTES:
            raise ParseError(f"JSON may take {MAX_JSON_BYTES >> 20} MB. Send less at a time.")
        try:
            data = super().parse(io.BytesIO(body), media_type, parser_context)
        except RecursionError:
            raise _too_deep() from None
        _check(data, depth=1)
        return data


def _check(value: Any, depth: int) -> None:
    if isinstance(value, dict | list):
        if depth > MAX_JSON_DEPTH:
            raise _too_deep()
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            _check(item, depth + 1)
    elif isinstance(value, str) and ("\0" in value or not _encodable(value)):
        raise ParseError("The JSON holds a NUL or half of a surrogate pair. Remove it.")


def _encodable(text: str) -> bool:
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True


def _too_deep() -> ParseError:
    return ParseError(f"JSON may nest {MAX_JSON_DEPTH} levels deep. Flatten it.")


def validated(serializer_class: type[Serializer[Any]], data: Any) -> dict[str, Any]:
    """A request's body or query as the serializer reads it. A fault answers 400."""
    serializer = serializer_class(data=data)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


class ServesFile:
    """For a view that answers with a file. It goes before `APIView` among the bases."""

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # A client that accepts only the file's type must not be refused for want of a renderer.
        return super().perform_content_negotiation(request, force=True)  # type: ignore[misc]
