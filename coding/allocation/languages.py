"""One spelling for each language, so that "English", "en-GB" and "EN" are the same."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from django.conf.locale import LANG_INFO

MAX_LENGTH = 35
# Names and ISO 639 codes, common in verbal autopsy, that Django's own list lacks.
MORE_NAMES = {
    "am": "amharic amh",
    "ar": "ara",
    "as": "assamese",
    "bn": "bangla ben",
    "en": "eng",
    "es": "spa",
    "fr": "fra fre",
    "gu": "gujarati",
    "ha": "hausa",
    "hi": "hin हिन्दी",
    "kri": "krio",
    "men": "mende",
    "or": "odia oriya",
    "pt": "por",
    "sw": "swa",
    "tem": "temne themne",
    "yo": "yoruba",
    "zh": "chinese",
}
NO_LANGUAGE = {"und", "unknown", "other", "na", "n/a", "none"}


def normalise(language: str) -> str:
    """A known language's code; any other name in lower case; "" where none is stated."""
    text = _fold(language)
    if tag := re.fullmatch(r"([a-z]{2,3})(?:[-_][a-z0-9]{2,8})+", text):
        text = tag[1]
    name = text.partition("(")[0].strip()
    return "" if name in NO_LANGUAGE else _codes().get(name, name)[:MAX_LENGTH]


def normalise_all(languages: str | Iterable[str]) -> list[str]:
    """From a list, or from one text with commas."""
    names = re.split("[,;]", languages) if isinstance(languages, str) else languages
    return list(dict.fromkeys(filter(None, map(normalise, names))))


def name_of(code: str) -> str:
    name = LANG_INFO.get(code, {}).get("name") or MORE_NAMES.get(code, code).split()[0]
    return str(name).title() if code in LANG_INFO or code in MORE_NAMES else code.title()


def _fold(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).replace("\0", "").casefold().split())


@cache
def _codes() -> dict[str, str]:
    codes = {name: code for code, names in MORE_NAMES.items() for name in names.split()}
    for tag, info in LANG_INFO.items():
        for name in filter(None, (info.get("name"), info.get("name_local"))):
            codes[_fold(str(name))] = tag.partition("-")[0]
    return codes
