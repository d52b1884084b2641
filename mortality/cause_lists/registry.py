"""Finds a cause list by name, whether it is built in or uploaded."""

import re

from core.errors import Refusal, quoted
from core.icd10.cause_lists import CauseList, built_in_lists
from mortality.models import UploadedCauseList


def key_of(name: str) -> str:
    """Names that differ only in case or punctuation are one name."""
    return re.sub(r"[^a-z0-9]", "", name.lower())


def built_in_named(name: str) -> CauseList | None:
    return {key_of(each): found for each, found in built_in_lists().items()}.get(key_of(name))


def find_cause_list(name: str) -> CauseList:
    if found := built_in_named(name):
        return found
    if uploaded := UploadedCauseList.objects.filter(key=key_of(name)).first():
        return uploaded.as_cause_list()
    names = ", ".join(each for each, _ in cause_list_choices())
    raise Refusal(
        "There is no cause list named {name}. Upload it, or choose from: {choices}.",
        code="unknown_cause_list",
        field="causes",
        name=quoted(name),
        choices=names,
    )


def cause_list_choices() -> list[tuple[str, str]]:
    built_in = [(each.name, each.title) for each in built_in_lists().values()]
    return [*built_in, *UploadedCauseList.objects.values_list("name", "title")]
