from enum import StrEnum


class Reason(StrEnum):
    """Why deaths or costs were given no attributable fraction."""

    OUTSIDE_AGES = "outside_ages"
    OUTSIDE_CAUSES = "outside_causes"
    OUTSIDE_SEX = "outside_sex"
    NOT_CODED = "not_coded"
    ILL_DEFINED = "ill_defined"
    UNKNOWN_AGE = "unknown_age"
    UNKNOWN_SEX = "unknown_sex"
    UNKNOWN_YEAR = "unknown_year"
    UNKNOWN_AREA_TYPE = "unknown_area_type"
    TOO_COARSE = "too_coarse"
    STRADDLES = "straddles"
    OUTSIDE_BANDS = "outside_bands"
    OUTSIDE_FRACTIONS = "outside_fractions"

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {
    Reason.OUTSIDE_AGES: "Outside the ages that the risks cover",
    Reason.OUTSIDE_CAUSES: "Outside the causes that the risks cover",
    Reason.OUTSIDE_SEX: "The risks are for the other sex only",
    Reason.NOT_CODED: "Not yet coded",
    Reason.ILL_DEFINED: "Cause ill-defined",
    Reason.UNKNOWN_AGE: "Age unknown",
    Reason.UNKNOWN_SEX: "Sex unknown",
    Reason.UNKNOWN_YEAR: "Year of death unknown",
    Reason.UNKNOWN_AREA_TYPE: "Not known to be urban or rural",
    Reason.TOO_COARSE: "Code too coarse to match one risk",
    Reason.STRADDLES: "Age band straddles a boundary",
    Reason.OUTSIDE_BANDS: "Outside the bands of all_cause_deaths",
    Reason.OUTSIDE_FRACTIONS: "Outside the ages that the fractions cover",
}
