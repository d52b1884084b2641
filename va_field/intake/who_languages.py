"""The language of a WHO interview.

The 2022 form stores a number, and each programme labels the numbers with its own languages.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from django.conf.locale import LANG_INFO

from va_field.reports.submissions import MAX_LENGTHS

FIELD = "language"
# The label of each choice of a form's question on the language.
Labels = Mapping[str, str]
AS_PUBLISHED: Labels = {"1": "English", "2": "Language 2", "3": "Language 3"}

_CODES = {
    name.casefold(): code
    for code, info in LANG_INFO.items()
    if "name" in info
    for name in (info["name"], info["name_local"])
}


def language_code(language: str) -> str:
    """`English (en)` and `English` are both `en`. An unknown name stands for itself."""
    if tagged := re.search(r"\(([A-Za-z]{2,3}(?:-\w+)*)\)\s*$", language):
        return tagged[1].lower()
    name = language.strip().casefold()
    return "" if name == "default" else _CODES.get(name, name)


def is_placeholder(language: str) -> bool:
    """Such as "Language 2", which names no language."""
    return bool(re.fullmatch(r"\D+ ?\d+", language))


def labels_in(questions: Iterable[Mapping[str, Any]]) -> Labels:
    """From the entries of `Form.questions`."""
    asked = (question["choices"] for question in questions if question["name"] == FIELD)
    return labels_of(next(asked, {}))


def labels_of(choices: Mapping[str, Mapping[str, str]]) -> Labels:
    """From each choice's translations. Programmes often relabel only the one that they use."""
    labels = {}
    for name, texts in choices.items():
        preferred = (texts.get(code, "") for code in ("en", "", *texts))
        # A label may be formatted, and an unfinished translation is a dash.
        bare = (re.sub(r"<[^<>]*>|[*_#\0]", "", text).strip() for text in preferred)
        worded = [text for text in bare if any(map(str.isalpha, text))]
        if worded:
            labels[name.strip().lower()] = min(worded, key=is_placeholder)
    return labels


def language_of(answer: str, forms: Iterable[Labels]) -> str:
    """As the forms that may have been used label it. A placeholder if they disagree."""
    given = _choice(answer)
    if given in ("", "dk", "ref"):
        return ""
    named = names_for(answer, forms)
    if len(named) == 1:
        return named.pop()
    if numbered := re.fullmatch(r"(?:lang[a-z]*_?)?(\d+)", given):
        return _stored(("" if named else AS_PUBLISHED.get(given)) or f"Language {numbered[1]}")
    # A programme may store the name itself. Physicians see it, so an id or a sentence is none.
    is_name = len(given.split()) <= 3 and not re.search(r"[\d.@]", given)
    return _stored(given.replace("_", " ")) if is_name else ""


def names_for(answer: str, forms: Iterable[Labels]) -> set[str]:
    """The languages that the answer stands for in those forms that a programme has relabelled."""
    given = _choice(answer)
    labels = (form[given] for form in forms if given in form and form != AS_PUBLISHED)
    return {_stored(label) for label in labels if not is_placeholder(label)}


def _choice(answer: str) -> str:
    """A spreadsheet saves 1 as 1.0. Of several numbers, the first counts."""
    numbered = re.fullmatch(r"(\d+)(\.0| [\d ]+)?", answer)
    return numbered[1] if numbered else answer.lower()


def _stored(label: str) -> str:
    """A code, as the tablet app gives, or else the name."""
    code = language_code(label)
    return (code if code in LANG_INFO else label)[: MAX_LENGTHS["language"]]
