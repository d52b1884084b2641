"""Filters for the parts that every page shares."""

from html import escape
from typing import Any

from django import template
from django.forms.utils import flatatt
from django.urls import resolve
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString

from core.models import User

register = template.Library()


@register.filter
def may_open(user: User, url: str) -> bool:
    """By the page's own rule, so that nobody is offered a tab that would refuse them."""
    any_of = getattr(resolve(url).func, "access_rule", None)
    return not any_of or any(map(user.can, any_of))


@register.filter
def as_options(groups: list[tuple[str | None, list[dict[str, Any]], int]]) -> SafeString:
    """A template takes far longer, which tells in a menu of hundreds of people."""
    parts = []
    for name, options, _ in groups:
        listed = "".join(map(_option, options))
        parts.append(
            f'<optgroup label="{escape(str(name))}">{listed}</optgroup>' if name else listed
        )
    return SafeString("\n".join(parts))


def _option(option: dict[str, Any]) -> str:
    attrs = flatatt(option["attrs"]) if option["attrs"] else ""
    value, label = escape(str(option["value"])), conditional_escape(option["label"])
    return f'<option value="{value}"{attrs}>{label}</option>'
