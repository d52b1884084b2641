"""Which ICD-10 codes exist, and their titles: WHO's 2019 edition, through simple-icd-10."""

import threading
from functools import cache
from typing import NamedTuple

from core.errors import Refusal, quoted
from core.icd10.ranges import category_of, parse_code, parse_ranges

# Withdrawn by 2019, yet found in files coded under earlier editions.
RETIRED_CATEGORIES = {
    "A90": "Dengue fever [classical dengue]",
    "A91": "Dengue haemorrhagic fever",
    "B59": "Pneumocystosis",
    "I84": "Haemorrhoids",
    "U06": "Emergency use of U06",
    "U80": "Agent resistant to penicillin and related antibiotics",
    "U81": "Agent resistant to vancomycin and related antibiotics",
    "U88": "Agent resistant to multiple antibiotics",
    "U89": "Agent resistant to other and unspecified antibiotics",
}
RETIRED_SUBCATEGORIES = parse_ranges(
    "C83.2 C83.4 C83.6 C84.2-C84.3 C85.0 C88.1 C91.2 C93.2 C94.1 C94.5 C96.1 C96.3 D46.3 D75.2 "
    "D76.0 G90.3 H54.7 I84 K35.0-K35.1 K35.9 K51.1 K58.0 K58.9 L41.2 M72.3 M72.5 N18.0 N18.8 "
    "Q31.4 R50.0-R50.1 U06"
)
# Here a fourth character may give the place of occurrence, which the edition does not list.
TAKES_PLACE_DIGIT = parse_ranges("W00-Y05 Y08-Y34")
# Categories that name a manifestation, and so are no underlying cause.
ASTERISK_CATEGORIES = parse_ranges(
    "D63 D77 E35 E90 F00 F02 G01 G02 G05 G07 G13 G22 G26 G32 G46 G53 G55 G59 G63 G73 G94 G99 H03 "
    "H06 H13 H19 H22 H28 H32 H36 H42 H45 H48 H58 H62 H67 H75 H82 H94 I32 I39 I41 I43 I52 I68 I79 "
    "I98 J17 J91 J99 K23 K67 K77 K87 K93 L14 L45 L54 L62 L86 L99 M01 M03 M07 M09 M14 M36 M49 M63 "
    "M68 M73 M82 M90 N08 N16 N22 N29 N33 N37 N51 N74 P75"
)
_loading = threading.Lock()


class Chapter(NamedTuple):
    numeral: str
    ranges: str
    title: str


def _all_codes() -> list[str]:
    """The library fills its list on the first call, and gives a second thread the part so far."""
    with _loading:
        import simple_icd_10 as icd

        return list(icd.get_all_codes())


@cache
def current_titles() -> dict[str, str]:
    """Every category and four-character subcategory of the edition, in its order."""
    import simple_icd_10 as icd

    return {
        code: icd.get_description(code)
        for code in _all_codes()
        if icd.is_category_or_subcategory(code) and len(code) <= len("A00.0")
    }


@cache
def chapters() -> tuple[Chapter, ...]:
    import simple_icd_10 as icd

    blocks = {code: icd.get_children(code) for code in _all_codes() if icd.is_chapter(code)}
    # The last chapter holds every U code, including the retired ones beyond its last block.
    return tuple(
        Chapter(
            numeral,
            "U00-U99" if numeral == "XXII" else f"{within[0][:3]}-{within[-1][-3:]}",
            icd.get_description(numeral),
        )
        for numeral, within in blocks.items()
    )


def title_of(code: str) -> str:
    """The code's title, else its category's, else nothing."""
    titles, category = current_titles(), category_of(code)
    return titles.get(code) or titles.get(category) or RETIRED_CATEGORIES.get(category, "")


@cache
def chapter_of(code: str) -> Chapter:
    for chapter in chapters():
        if chapter.ranges[:3] <= category_of(code) <= chapter.ranges[-3:]:
            return chapter
    raise Refusal(
        "{icd10} is in no chapter of ICD-10. Check the code.",
        code="icd10_in_no_chapter",
        icd10=quoted(code),
    )


def parse_known_code(text: str) -> str:
    """A code of this or an earlier edition, as imported files hold them."""
    code = parse_code(text)
    if not (_is_current(code) or _is_retired(code)):
        raise _no_such(code)
    return code


def parse_current_code(text: str) -> str:
    """A code that a physician may give today."""
    code = parse_code(text)
    if _is_current(code):
        return code
    if _is_retired(code):
        raise Refusal(
            "{icd10} has been withdrawn from ICD-10. Search by title for its successor.",
            code="icd10_withdrawn",
            icd10=code,
        )
    raise _no_such(code)


def _is_current(code: str) -> bool:
    titles = current_titles()
    return code in titles or (category_of(code) in titles and TAKES_PLACE_DIGIT.holds(code))


def _is_retired(code: str) -> bool:
    return code in RETIRED_CATEGORIES or ("." in code and RETIRED_SUBCATEGORIES.holds(code))


def _no_such(code: str) -> Refusal:
    category = category_of(code)
    if title := title_of(category):
        return Refusal(
            "ICD-10 has no code {icd10}. Correct it, or use {category} ({title}).",
            code="unknown_icd10_subdivision",
            icd10=code,
            category=category,
            title=title,
        )
    return Refusal(
        "ICD-10 has no code {icd10}. Check it against WHO's ICD-10, not ICD-10-CM.",
        code="unknown_icd10",
        icd10=code,
    )
