"""A submission's XML, from a device or a server. Any bytes give either a tree or a `Refusal`."""

from io import BytesIO
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import iterparse

from core.errors import Refusal

# A WHO interview is about 20 kB: 600 elements, 7 deep.
MAX_BYTES = 2 * 1024 * 1024
MAX_ELEMENTS = 20_000
MAX_DEPTH = 32
MAX_NAME_LENGTH = 200


def name_of(element: Element) -> str:
    """Without its namespace."""
    return element.tag.rpartition("}")[2]


def read_tree(xml: bytes) -> Element:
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
