"""Reading a filled form. Any bytes give either a `Filled` or a `Refusal`."""

from collections import Counter
from dataclasses import dataclass
from io import BytesIO
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import iterparse

from core.errors import Refusal

# A WHO interview is about 20 kB: 600 elements, 7 deep.
MAX_BYTES = 2 * 1024 * 1024
MAX_ELEMENTS = 20_000
MAX_DEPTH = 32
MAX_NAME_LENGTH = 200
MAX_ID_LENGTH = 100


@dataclass(frozen=True)
class Filled:
    form_id: str
    version: str
    instance_id: str
    deprecated_id: str
    # Without their groups. A name that is answered again is numbered: `name`, `name_2`.
    answers: dict[str, str]


def parse_submission(xml: bytes) -> Filled:
    root = _tree(xml)
    answers: dict[str, str] = {}
    seen: Counter[str] = Counter()
    for element in root.iterfind(".//*"):
        if len(element) == 0 and (text := (element.text or "").strip()):
            name = element.tag.rpartition("}")[2]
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
    return Filled(form_id, version, instance_id, deprecated_id, answers)


def _tree(xml: bytes) -> Element:
    if len(xml) > MAX_BYTES:
        raise Refusal(
            "The XML may take {megabytes} MB. Send media as attachments.",
            code="xml_too_large",
            megabytes=MAX_BYTES >> 20,
        )
    depth = count = 0
    try:
        for event, element in iterparse(BytesIO(xml), ("start", "end"), forbid_dtd=True):
            depth += 1 if event == "start" else -1
            count += event == "start"
            if depth > MAX_DEPTH or count > MAX_ELEMENTS or len(element.tag) > MAX_NAME_LENGTH:
                break
        else:
            return element
    # A declared encoding that is unknown is a LookupError; a DTD is a ValueError.
    except (ParseError, ValueError, LookupError) as error:
        raise Refusal(
            "The submission is not well-formed XML, or has a DOCTYPE. Send it from ODK Collect.",
            code="malformed_xml",
        ) from error
    raise Refusal(
        "The XML may hold {elements:,} elements, {depth} deep, with names of {length} characters. "
        "Use a form from this server.",
        code="xml_too_complex",
        elements=MAX_ELEMENTS,
        depth=MAX_DEPTH,
        length=MAX_NAME_LENGTH,
    )
