"""Reading a filled form. Any bytes give either a `Filled` or a `Refusal`."""

from collections import Counter
from dataclasses import dataclass

from core.errors import Refusal
from va_field.intake.submission_xml import name_of, read_tree

MAX_ID_LENGTH = 100


@dataclass(frozen=True)
class Filled:
    form_id: str
    version: str
    instance_id: str
    deprecated_id: str
    # Without their groups. A name that is answered again is numbered: `name`, `name_2`.
    answers: dict[str, str]
    # Those left empty too.
    names: frozenset[str] = frozenset()


def parse_submission(xml: bytes) -> Filled:
    root = read_tree(xml)
    answers: dict[str, str] = {}
    seen: Counter[str] = Counter()
    for element in root.iterfind(".//*"):
        if len(element) == 0 and (text := (element.text or "").strip()):
            name = name_of(element)
            seen[name] += 1
            answers[name if seen[name] == 1 else f"{name}_{seen[name]}"] = text
    instance_id, deprecated_id = (
        root.findtext(f"{{*}}meta/{{*}}{name}", "").strip()
        for name in ("instanceID", "deprecatedID")
    )
    instance_id = instance_id or root.get("instanceID", "").strip()
    if not instance_id:
        raise Refusal(
            "The submission has no meta/instanceID. Use a form from this server.",
            code="no_instance_id",
        )
    form_id, version = root.get("id", ""), root.get("version", "")
    if max(map(len, (instance_id, deprecated_id, form_id, version))) > MAX_ID_LENGTH:
        raise Refusal(
            "An id or version may take {limit} characters. Shorten it.",
            code="instance_id_too_long",
            limit=MAX_ID_LENGTH,
        )
    deprecated_id = "" if deprecated_id == instance_id else deprecated_id
    names = frozenset(map(name_of, root.iter()))
    return Filled(form_id, version, instance_id, deprecated_id, answers, names)
