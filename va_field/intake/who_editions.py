"""Which edition of the WHO instrument a form, a file or a report is of.

The lists are the questions that only one of WHO's XLSForms has: 2016 (1.5.3) or 2022 (1.1).
"""

from collections.abc import Iterable

from va_field.intake.who_records import Answers, choice

EDITIONS = WHO_2016, WHO_2022 = "who-2016", "who-2022"


def _questions(numbers: str) -> frozenset[str]:
    return frozenset(f"Id10{number}" for number in numbers.split())


ONLY_2016 = _questions("""
    060 060_check 069 080 081 090 108 152 168 169 169_a 169_b 169_c 169_units 178 187 193 210 211
    211_a 211_b 211_units 215 218 219 221 225 228 241 263 264 270 285 290 295 297 298 307 315 315_a
    316 318 322 326 329 335 336 338 339 347 352 352_a 352_b 352_units 355 356 357 358 358_units 359
    359_a 360 361 362 364 368 379 379_unit 380 392 394 412 415 416 427 428 429 430 431 432 433 434
    437 438 439 439_check 440 440_check 441 441_check 442 443 444 445 450 451 452 453 454 455 456
    457 458 459 488
""")
# Not `age_neonate_hours`, which early versions of the 2016 form have too.
ONLY_2022 = _questions("""
    007b 077_a 077_b 189_1 262_c 304_a 322_a 322_b 329_a 329_b 366_check 413_a 413_b 413_d 414_a
    414_b 414_d 476_audio
""")
# Programmes borrow a few questions from the other edition, so one need only outweigh the other.
LEAD = 2
# Yes or no in 2022, and a list of choices in 2016: the kind of tobacco, and the paralysed limbs.
_LISTS_OF_2016 = {
    "Id10414": ("cigarettes", "pipe", "chewing_tobacco", "local_form", "other"),
    "Id10260": ("side", "body", "_only", "other"),
}


def edition_of(names: Iterable[str]) -> str:
    """From all the fields of a form or a file, answered or not. Empty if they do not tell."""
    present = set(names)
    return _weighed(len(ONLY_2016 & present), len(ONLY_2022 & present))


def edition_of_answers(answers: Answers) -> str:
    """For a report whose form is not known. Empty if its answers do not tell."""
    older, newer = len(ONLY_2016.intersection(answers)), len(ONLY_2022.intersection(answers))
    # Every interview of 2022 gives its language, as a number.
    newer += answers.get("language", "")[:1].isdigit()
    for name, choices in _LISTS_OF_2016.items():
        given = choice(answers, name)
        older += any(each in given for each in choices)
        newer += given in ("yes", "no")
    return _weighed(older, newer)


def tells_of_illness(answers: Answers) -> bool:
    """The questions before these only say who died, and hardly differ between the editions."""
    return any("Id10077" <= name < "Id105" for name in answers)


def _weighed(older: int, newer: int) -> str:
    of_2016, of_2022 = older / len(ONLY_2016), newer / len(ONLY_2022)
    if of_2016 > LEAD * of_2022:
        return WHO_2016
    return WHO_2022 if of_2022 > LEAD * of_2016 else ""
