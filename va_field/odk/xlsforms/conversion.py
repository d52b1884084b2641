"""An XLSForm's XForm, and its questions in order and in plain text.

pyxform converts it. ODK Validate, which needs Java, is not run.
"""

import html
import re
import unicodedata
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from io import BytesIO
from pathlib import PurePath
from typing import Any
from zipfile import ZipFile

from core.errors import Refusal, listed, quoted
from core.tables.limits import MEGABYTE
from va_field.intake.who_editions import WHO_2016, edition_of
from va_field.intake.who_languages import is_placeholder, labels_in, language_code
from va_field.intake.who_records import is_who, short_name
from va_field.odk.xlsforms.media import unpack

# Counted once for each question that uses a list, because each keeps its own copy.
MAX_CHOICES = 100_000

Node = Mapping[str, Any]
Texts = dict[str, str]

_GROUPS = {"group", "repeat", "loop"}
_XLSFORM_TYPES = {
    "select one": "select_one",
    "select all that apply": "select_multiple",
    "select one external": "select_one_external",
    "photo": "image",
    "string": "text",
    "int": "integer",
    "trigger": "acknowledge",
}
# Only the tags of formatting, since a label may well say "<5 days or >1 month".
_TAG = re.compile(
    r"</?(?:span|font|[abiu]|em|strong|su[bp]|(br|p|div|h\d|[uo]l|li))\b[^<>]*>", re.I
)
_LINK = re.compile(r"\[([^\[\]]*)\]\(https?:[^()]*\)")
_EMPHASIS = re.compile(r"(?<![\w\\])(\*{1,3}|_{1,3})(?=\S)(.{1,1000}?)(?<=[^\s\\])\1(?!\w)", re.S)
MAX_BYTES = 5 * MEGABYTE
MAX_UNZIPPED_BYTES = 20 * MEGABYTE
MAX_ROWS = {"survey": 3_000, "choices": 30_000}
MAX_LENGTHS = {"form_id": 200, "version": 100, "title": 200}


@dataclass(frozen=True)
class Converted:
    form_id: str
    version: str
    title: str
    xform: str
    questions: list[dict[str, Any]]
    warnings: list[str]
    # The CSV that Collect expects beside a form with an external_choices sheet.
    itemsets: str | None

    @property
    def who_edition(self) -> str:
        """Empty for another questionnaire."""
        names = [short_name(question["name"]) for question in self.questions]
        return (edition_of(names) or WHO_2016) if is_who(names) else ""


def read_xlsform(name: str, data: bytes) -> Converted:
    from pyxform.errors import PyXFormError, PyXFormReadError

    if len(data) > MAX_BYTES:
        raise Refusal(
            "{file} is over {megabytes} MB. Remove its pictures.",
            code="xlsform_too_large",
            field="file",
            file=name,
            megabytes=MAX_BYTES // MEGABYTE,
        )
    try:
        form = _convert(name, data)
    except Refusal:
        raise
    except Exception as error:
        # zipfile, openpyxl and pyxform raise all manner of errors on a malformed workbook.
        if isinstance(error, PyXFormError) and not isinstance(error, PyXFormReadError):
            raise Refusal(
                "{file} is not a valid XLSForm. {reason}",
                code="invalid_xlsform",
                field="file",
                file=name,
                reason=str(error)[:1000],
            ) from None
        raise Refusal(
            "{file} cannot be read as an XLSForm. Open it in a spreadsheet and save it as .xlsx.",
            code="unreadable_xlsform",
            field="file",
            file=name,
        ) from error
    for setting, limit in MAX_LENGTHS.items():
        if len(getattr(form, setting)) > limit:
            raise Refusal(
                "{file} has a {setting} of over {limit} characters. Shorten it.",
                code="xlsform_setting_too_long",
                field="file",
                file=name,
                setting=setting,
                limit=limit,
            )
    if not form.questions:
        raise Refusal(
            "{file} has no questions. Put them on its survey sheet.",
            code="xlsform_without_questions",
            field="file",
            file=name,
        )
    if any(len(question["name"]) > 200 for question in form.questions):
        raise Refusal(
            "{file} has a question's name of over 200 characters. Shorten it.",
            code="question_name_too_long",
            field="file",
            file=name,
        )
    return form


def _convert(name: str, data: bytes) -> Converted:
    from pyxform.xls2json_backends import xlsx_to_dict
    from pyxform.xls2xform import convert

    # openpyxl unpacks a part in one go, whatever size it states, so it gets a checked copy.
    with ZipFile(BytesIO(data)) as archive, ZipFile(copy := BytesIO(), "w") as checked:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNZIPPED_BYTES:
            raise Refusal(
                "{file} unpacks to over {megabytes} MB. Delete unused sheets and rows.",
                code="xlsform_unpacks_too_large",
                field="file",
                file=name,
                megabytes=MAX_UNZIPPED_BYTES // MEGABYTE,
            )
        for part in archive.infolist():
            checked.writestr(part.filename, unpack(archive, part))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        sheets = xlsx_to_dict(copy.getvalue())
    for sheet, limit in MAX_ROWS.items():
        if len(sheets.get(sheet, [])) > limit:
            raise Refusal(
                "{file} has over {limit:,} rows on its {sheet} sheet. Shorten it.",
                code="xlsform_sheet_too_long",
                field="file",
                file=name,
                limit=limit,
                sheet=sheet,
            )
    sheets |= _settings_for_collect(sheets)
    # As in ODK's own tools, a form with no form_id takes the name of its file.
    result = convert(sheets | {"fallback_form_name": re.sub(r"[^\w-]", "_", PurePath(name).stem)})
    survey = result._pyxform
    questions = _questions_of(survey)
    return Converted(
        form_id=survey["id_string"],
        version=survey.get("version", ""),
        title=survey["title"],
        xform=result.xform,
        questions=questions,
        warnings=[text[:500] for text in (*_doubts(questions), *result.warnings[:50])],
        itemsets=result.itemsets,
    )


def _settings_for_collect(sheets: Mapping[str, Any]) -> dict[str, list[dict[str, Any]]]:
    """A sent form can be edited, and is listed by who died, unless its settings say otherwise."""
    names = [str(row.get("name", "")) for row in sheets.get("survey") or []]
    # The given name, the surname and the day of the interview. A reference must be unambiguous.
    parts = [f"${{{name}}}" for name in ("Id10017", "Id10018", "Id10012") if names.count(name) == 1]
    defaults = {"client_editable": "yes"}
    if parts:
        defaults["instance_name"] = "normalize-space(concat({}))".format(", ' ', ".join(parts))
    stated, *rest = sheets.get("settings") or [{}]
    own = {"_".join(heading.lower().split()) for heading in stated}
    settings = stated | {name: value for name, value in defaults.items() if name not in own}
    headings = dict.fromkeys(heading for row in (settings, *rest) for heading in row)
    return {"settings": [settings, *rest], "settings_header": [headings]}


def _doubts(questions: list[dict[str, Any]]) -> Iterator[str]:
    names = [short_name(question["name"]) for question in questions]
    if is_who(names) and not edition_of(names):
        yield (
            "Its questions do not show whether it is the WHO form of 2016 or of 2022. It counts as "
            "that of 2016 unless you choose its questionnaire when you upload it."
        )
    if unnamed := list(filter(is_placeholder, labels_in(questions).values())):
        yield (
            f"These interview languages have no name: {listed(map(quoted, unnamed))}. Name or "
            "remove them on the choices sheet, or cases in them will wait for a coordinator."
        )


def _questions_of(survey: Node) -> list[dict[str, Any]]:
    """The entries of `Form.questions`, from pyxform's description of a survey."""
    questions: dict[str, dict[str, Any]] = {}
    room = MAX_CHOICES
    for node, section in _leaves(survey, {}):
        name, kind = node["name"].lower(), str(node["type"])
        kind = _XLSFORM_TYPES.get(kind, kind)
        if kind.startswith("select") and "." in node.get("itemset", "") and "choices" not in node:
            kind += "_from_file"
        if first := questions.get(name):
            # Reports drop the groups, so an answer of this name could be to either question.
            first["type"] = kind if kind == first["type"] else "text"
            continue
        choices = node.get("choices", [])
        if (room := room - len(choices)) < 0:
            raise Refusal(
                "The questions have over {limit:,} choices in all. Move long lists to CSV files, "
                "with select_one_from_file.",
                code="too_many_choices",
                field="file",
                limit=MAX_CHOICES,
            )
        questions[name] = {
            "name": name,
            "type": kind,
            "label": _label(node),
            "section": section,
            "choices": {choice["name"]: _texts(choice.get("label")) for choice in choices},
        }
    return list(questions.values())


def _leaves(group: Node, section: Texts) -> Iterator[tuple[Node, Texts]]:
    """Each question, with the label of the nearest group that has one."""
    for node in group.get("children", []):
        if node["type"] not in _GROUPS:
            if node["type"] != "note":
                yield node, section
        elif node["name"] != "meta":
            yield from _leaves(node, _label(node) or section)


def plain(text: str) -> str:
    """A label without the HTML, Markdown and references to answers that Collect fills in."""
    text = re.sub(r"\$\{[^${}]*\}", "…", unicodedata.normalize("NFC", text))
    text = _TAG.sub(lambda tag: " " if tag[1] else "", text)
    text = re.sub(r"(?m)^#{1,6} *(?=[^\s#])(?!of\b)", "", text)  # "# of days" is no heading.
    text = _EMPHASIS.sub(r"\2", _EMPHASIS.sub(r"\2", _LINK.sub(r"\1", text)))
    return " ".join(html.unescape(re.sub(r"\\([*_#\\])", r"\1", text)).split())


def _label(node: Node) -> Texts:
    """WHO begins each label with the question's name in brackets."""
    own_name = re.compile(rf"^\({re.escape(node['name'])}\) *(?=.)", re.I)
    return {code: own_name.sub("", text) for code, text in _texts(node.get("label")).items()}


def _texts(label: str | Texts | None) -> Texts:
    written = label if isinstance(label, dict) else {"": label or ""}
    texts = {language_code(language): plain(str(text)) for language, text in written.items()}
    return {code: text for code, text in texts.items() if text}
