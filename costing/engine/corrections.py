"""The corrections that a study's deaths get: those of its release, and those of its settings."""

from collections.abc import Iterator
from dataclasses import replace

from costing.engine.problems import StudyRefusal
from costing.engine.study import NO, NONE, YES, StudyInputs
from mortality.tabulation.settings import FROM_FRACTIONS, PRORATABLE, TableSettings

TOTALS = "all_cause_deaths"
# Splitting by these keeps every year, type of area and cause apart until the study has them.
_BY = ("year", "area_type", "cause")


def for_source(study: StudyInputs, *, weighted: bool) -> TableSettings:
    settings = study.settings
    # All-cause totals hold the unknown deaths already, each in its own sex and age.
    usual = () if TOTALS in study.tables else PRORATABLE
    return TableSettings(
        source=settings.mortality_source,
        year=settings.year,
        by=_BY,
        weighted=weighted,
        prorate=_prorated(study) if settings.prorate else usual,
        redistribute=settings.redistribute == YES,
        count_refused=settings.count_refused != NO,
    )


def for_release(study: StudyInputs, shown: TableSettings) -> TableSettings:
    """The release's settings, with any correction that it lacks and the study asks for."""
    if problems := list(_said_again(study, shown)):
        raise StudyRefusal(problems)
    settings = study.settings
    return replace(
        shown,
        by=shown.by if shown.year else tuple(dict.fromkeys(("year", *shown.by))),
        prorate=(*shown.prorate, *_prorated(study)),
        redistribute=shown.redistribute or settings.redistribute == YES,
        count_refused=shown.count_refused or settings.count_refused == YES,
    )


def _prorated(study: StudyInputs) -> tuple[str, ...]:
    text = study.settings.prorate
    return () if text in ("", NONE) else tuple(text.split(","))


def _said_again(study: StudyInputs, shown: TableSettings) -> Iterator[str]:
    settings = study.settings
    complete = shown.completeness or shown.reference_death_rate or shown.national == FROM_FRACTIONS
    again = settings.prorate == NONE or set(_prorated(study)) & set(shown.prorate)
    for made, said, what, setting in (
        (complete, settings.completeness_factor != 1, "allows for completeness",
         "completeness (or completeness_factor)"),
        (shown.prorate, again, f"prorates {', '.join(shown.prorate)}", "prorate"),
        (shown.redistribute, settings.redistribute, "redistributes ill-defined deaths",
         "redistribute"),
        (shown.count_refused, settings.count_refused, "counts refused interviews", "count_refused"),
    ):  # fmt: skip
        if made and said:
            yield (
                f"settings: the release already {what}, and a study takes its corrections as they "
                f"are. Remove the setting {setting}, or take the deaths from the source."
            )
    if TOTALS in study.tables and shown.national:
        yield (
            f"{TOTALS}: the release is already scaled to national deaths. Remove this table, or "
            "choose a release of the sample."
        )
    if shown.sex and any(row["sex"] != shown.sex for row in study.tables.get(TOTALS, [])):
        yield (
            f"{TOTALS}: the release holds {shown.sex} deaths only. Remove the other sex's rows, or "
            "choose a release of both."
        )
    if TOTALS in study.tables and shown.cause:
        yield (
            f"{TOTALS}: the release holds one cause, so it cannot share these out. Choose a "
            "release of all causes."
        )
