"""Whether a code can be the underlying cause of this death, and whether it is likely to be.

The tables are model-compiled from the titles and structure of ICD-10. They are deliberately
lenient: a reported age is often rough, and a refusal cannot be overridden.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.ages import NEWBORN, Age, days_in
from core.icd10.catalogue import ASTERISK_CATEGORIES, title_of
from core.icd10.groups import is_ill_defined
from core.icd10.ranges import CodeRanges, parse_ranges


class AgeLimit(NamedTuple):
    codes: CodeRanges
    ages: Age
    advice: str = ""


def _limit(codes: str, ages: Age, advice: str = "") -> AgeLimit:
    return AgeLimit(parse_ranges(codes), ages, advice)


def _under(count: int, unit: str = "year") -> Age:
    return Age(0, days_in(count, unit))


_MATERNAL = "O00-O95 O98-O99 A34 F53 M83.0"
# Deaths from the late effects of childbirth have no upper age.
_LATE_MATERNAL = "O96-O97"
_FOR_A_BABY = "For a baby affected by the pregnancy or birth, use P00-P04."

ONLY_IN_SEX = {
    "female": parse_ranges(
        f"{_MATERNAL} {_LATE_MATERNAL} B37.3 C51-C58 C79.6 D06 D07.0-D07.3 D25-D28 D39 E28 E89.4 "
        "I86.3 M80.0-M80.1 M81.0-M81.1 N70-N98 N99.2-N99.3 P54.6 Q50-Q52 R87 Y76"
    ),
    "male": parse_ranges(
        "B26.0 C60-C63 D07.4-D07.6 D17.6 D29 D40 E29 E89.5 I86.1 N40-N51 Q53-Q55 R86"
    ),
}

STILLBIRTH = parse_ranges("P95")
POSSIBLE_AGES = (
    AgeLimit(STILLBIRTH, Age(0, 1), "This person was born alive: code what they died of."),
    _limit("P00-P96", _under(5), "Code the disease itself, or its lasting effect (such as G80)."),
    _limit(_MATERNAL, Age.years(8, 64), f"Choose a cause that is not maternal. {_FOR_A_BABY}"),
    _limit(_LATE_MATERNAL, Age.years(8), _FOR_A_BABY),
    _limit("A33", _under(3, "month"), "Use A35 for tetanus after the newborn period."),
    _limit("R95", _under(2), "Use R96 for a sudden death of unknown cause."),
    _limit("R54", Age.years(45), "Code the illness, or use R99 if the cause is unknown."),
    _limit("X60-X84 Y87.0", Age.years(5), "Code it as an accident, or as Y10-Y34."),
)
USUAL_AGES = (
    _limit("P00-P96 R95", _under(1)),
    _limit("A33", NEWBORN),
    _limit("A35", Age(NEWBORN.end), "Tetanus in a newborn is A33."),
    _limit("E10-E14", Age(NEWBORN.end), "Diabetes in a newborn is P70.2."),
    _limit(_MATERNAL, Age.years(12, 54)),
    _limit("R54", Age.years(65)),
    _limit("X60-X84 Y87.0 F10-F19 K70", Age.years(10)),
    _limit("C15-C21 C23-C25 C32-C34 C50 C53-C55 C67 I20-I25 I70 J41-J44 J60-J65", Age.years(15)),
    _limit("I10-I15", Age.years(5)),
    _limit("C61 F01 F03 G20 G30 N40", Age.years(35)),
)

# A stillborn baby's usual causes: P codes that need no life after birth, malformations, syphilis.
USUAL_IN_STILLBIRTH = parse_ranges(
    "P00-P20 P29 P35 P37 P39 P50 P52 P55-P56 P70 P83 P95-P96 Q00-Q99 A50 R99"
)

NEVER_UNDERLYING = (
    (
        ASTERISK_CATEGORIES,
        "is an asterisk code, which names a manifestation. Code the disease that caused it.",
    ),
    (
        parse_ranges("S00-T98"),
        "gives the nature of an injury. Code its external cause (V01-Y89), such as a road "
        "accident, a fall or a snake bite.",
    ),
    (
        parse_ranges("Z00-Z99"),
        "is a reason for contact with health services, not a cause of death. Code the disease or "
        "the external cause.",
    ),
)
SELDOM_UNDERLYING = (
    (parse_ranges("B03"), "has been eradicated. Consider chickenpox (B01) or measles (B05)."),
    (
        parse_ranges("C77-C79"),
        "is a secondary cancer. Code the primary site, or C80 if it is unknown.",
    ),
    (
        parse_ranges("B95-B98 U82-U85 Y90-Y98"),
        "only adds detail to another code. Code the disease or the external cause.",
    ),
    (
        parse_ranges("O80-O84"),
        "is a way of giving birth. Code the complication, or O95 if it is unknown.",
    ),
    (
        parse_ranges(
            "B07 B35-B36 B85 F40-F42 F51-F52 F80-F81 G43-G44 H00-H02 H04 H10-H11 H25-H27 "
            "H49-H54 H61 H90-H93 J00 J30 K00-K03 K07 L20-L25 L29 L50 L60-L75 L80-L85 M20 M54 "
            "N46 N91 N94 N97"
        ),
        "is very unlikely to cause death. Look for a more serious condition.",
    ),
)


class Check(NamedTuple):
    refusal: str | None
    warnings: list[str]


def check_entry(code: str, *, sex: str, age: Age, stillbirth: bool) -> Check:
    """`code` is already parsed. A refusal is final; warnings need the physician's confirmation."""
    age = Age(0, 1) if stillbirth else age
    if refusal := never_underlying(code) or impossible_for(code, sex=sex, age=age):
        return Check(refusal, [])
    return Check(None, [f"{_named(code)} {doubt}" for doubt in _doubts(code, age, stillbirth)])


def never_underlying(code: str) -> str | None:
    """Why the code is nobody's underlying cause, and what to give in its place."""
    for codes, reason in NEVER_UNDERLYING:
        if codes.holds(code):
            return f"{_named(code)} {reason}"
    return None


def impossible_for(code: str, *, sex: str, age: Age) -> str | None:
    """An unknown sex rules nothing out, nor does a band that holds one possible age."""
    for only, codes in ONLY_IN_SEX.items():
        if sex != only and sex in ONLY_IN_SEX and codes.holds(code):
            return (
                f"{_named(code)} applies only to {only}s, and this person was {sex}. "
                "Choose another code, or have the sex corrected."
            )
    if limit := _broken(POSSIBLE_AGES, code, age):
        return f"{_named(code)} is not possible at this age ({age.spoken}). {limit.advice}"
    return None


def _doubts(code: str, age: Age, stillbirth: bool) -> Iterator[str]:
    if stillbirth:
        if not USUAL_IN_STILLBIRTH.holds(code):
            yield "is unlikely in a stillbirth. Consider P00-P04, or P95 if the cause is unknown."
    elif STILLBIRTH.holds(code):
        yield "is for a stillbirth, and this death was not reported as one."
    elif limit := _broken(USUAL_AGES, code, age):
        yield f"is unlikely at this age ({age.spoken}). {limit.advice}".strip()
    yield from (reason for codes, reason in SELDOM_UNDERLYING if codes.holds(code))
    if is_ill_defined(code):
        yield "is ill-defined: it names no underlying cause. Use it only if the account gives none."


def _broken(table: Sequence[AgeLimit], code: str, age: Age) -> AgeLimit | None:
    broken = (row for row in table if row.codes.holds(code) and not age.overlaps(row.ages))
    return next(broken, None)


def _named(code: str) -> str:
    return f"{code} ({title})" if (title := title_of(code)) else code
