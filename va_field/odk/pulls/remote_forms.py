"""The edition and the interview languages of a form, as its server describes it."""

from collections.abc import Callable, Mapping
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from core.errors import Refusal
from va_field.intake.submission_xml import name_of
from va_field.intake.who_editions import edition_of
from va_field.intake.who_forms import Origin
from va_field.intake.who_languages import FIELD, labels_of, language_code
from va_field.intake.who_records import short_name

# The account may read submissions but not the form, or the form's version is gone.
_NOT_TO_BE_HAD = ("server_refused", "answer_too_large", "answer_not_json")


class Versions:
    """Asks for each version once in a pull. Interviews are stored even if it cannot be read."""

    def __init__(self, fetch: Callable[[str], Origin]) -> None:
        self.fetch = fetch
        self.known: dict[str, Origin] = {}

    def describe(self, version: str) -> Origin:
        if version not in self.known:
            try:
                self.known[version] = self.fetch(version)
            except Refusal as refusal:
                if refusal.code not in _NOT_TO_BE_HAD:
                    raise
            except (ParseError, ValueError, LookupError, TypeError, AttributeError):
                pass
        return self.known.setdefault(version, Origin())


def from_xform(xform: bytes) -> Origin:
    root = fromstring(xform, forbid_dtd=True)
    fields = root.iterfind("{*}head/{*}model/{*}instance//*")
    edition = edition_of(short_name(name_of(field)) for field in fields)
    for question in root.iterfind("{*}body//*[@ref]"):
        if name_of(question).startswith("select") and short_name(question.get("ref")) == FIELD:
            return Origin(edition, labels_of(_choices(root, question)))
    return Origin(edition)


def _choices(root: Element, question: Element) -> dict[str, dict[str, str]]:
    """They are listed in the question itself, or in an instance that it names."""
    items = question.findall("{*}item")
    for itemset in question.iterfind("{*}itemset"):
        for instance in root.iterfind("{*}head/{*}model/{*}instance[@id]"):
            if f"instance('{instance.get('id')}')" in itemset.get("nodeset", ""):
                items += instance.findall("*/{*}item")
    return {
        item.findtext("{*}value") or item.findtext("{*}name", ""): _texts(root, item)
        for item in items
    }


def _texts(root: Element, item: Element) -> dict[str, str]:
    """A label is written out, or refers to its translations."""
    references = (label.attrib["ref"].split("'")[1] for label in item.iterfind("{*}label[@ref]"))
    key = item.findtext("{*}itextId") or next(references, None)
    translations = {
        language_code(translation.get("lang", "")): text.findtext("{*}value", "")
        for translation in root.iterfind("{*}head/{*}model/{*}itext/{*}translation")
        for text in translation
        if text.get("id") == key
    }
    return translations or {"": item.findtext("{*}label", "")}


def from_kobo(content: Mapping[str, Any]) -> Origin:
    """Kobo gives the XLSForm's rows, with each label as a list in the order of `translations`."""
    rows = {short_name(row.get("name", "")): row for row in content["survey"]}
    listed = rows.get(FIELD, {}).get("select_from_list_name")
    codes = [language_code(name or "") for name in content.get("translations") or [None]]
    choices = {
        str(choice["name"]): {
            code: str(text or "")
            for code, text in zip(codes, choice.get("label", []), strict=False)
        }
        for choice in content.get("choices", [])
        if listed and choice.get("list_name") == listed
    }
    return Origin(edition_of(rows), labels_of(choices))
