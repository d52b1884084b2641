from core.errors import Refusal, quoted

MALE, FEMALE, UNKNOWN_SEX = SEXES = ("male", "female", "unknown")
SEX_CHOICES = [(sex, sex.capitalize()) for sex in SEXES]

# The digits are those of ISO/IEC 5218, which the WHO Mortality Database also uses.
_SEX_OF = {
    spelling: sex
    for sex, spellings in {
        MALE: "m,male,males,man,men,boy,1,1.0",
        FEMALE: "f,female,females,woman,women,girl,2,2.0",
        UNKNOWN_SEX: ",u,unknown,undetermined,ambiguous,not stated,na,n/a,nan,dk,9,9.0",
    }.items()
    for spelling in spellings.split(",")
}


def parse_sex(text: str) -> str:
    try:
        return _SEX_OF[text.strip().lower()]
    except KeyError:
        raise Refusal(
            "{text} is not a sex. Write male, female or unknown.",
            code="invalid_sex",
            text=quoted(text),
        ) from None
