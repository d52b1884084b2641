"""Groups of ICD-10 codes: those that agree, the ill-defined, and those an interview can show."""

import csv
from functools import cache
from importlib.resources import files

from core.icd10.ranges import CodeRanges, parse_ranges


@cache
def cmea10_groups() -> dict[str, CodeRanges]:
    """The CMEA-10 groups, inside which two physicians' different categories count as agreeing.

    The ranges are those of version 1, published by the Centre for Global Health Research
    (github.com/cghr-toronto/icd, MIT licence). The short titles are Causeway's, model-labelled.
    """
    lines = files("core.icd10").joinpath("cmea10.csv").read_text("utf-8").splitlines()
    return {row["group"]: parse_ranges(row["icd10"]) for row in csv.DictReader(lines)}


@cache
def groups_of(category: str) -> frozenset[str]:
    """Some categories are in two groups, and many are in none."""
    return frozenset(name for name, ranges in cmea10_groups().items() if ranges.holds(category))


# Codes that name no underlying cause: the group "Other ill-defined causes" of the Australian
# Institute of Health and Welfare's Mortality Over Regions and Time (MORT) books, 2017-2021.
# Sudden infant death syndrome (R95) is not among them.
# I46 and J96 are taken whole, where the source has I46.9, J96.0 and J96.9: physicians who differ
# in the fourth character leave only the category as the final cause.
ILL_DEFINED = parse_ranges("R00-R94 R96-R99 I46 I95.9 I99 J96 P28.5")
_COT_DEATH = parse_ranges("R95")
_WITH_COT_DEATH = parse_ranges(f"{ILL_DEFINED.text} {_COT_DEATH.text}")


@cache
def is_ill_defined(text: str) -> bool:
    """Of a code or ranges. R95 alone is a cause, but does not make a registry's R95-R99 one."""
    return _WITH_COT_DEATH.holds(text) and not _COT_DEATH.holds(text)


# The causes that a family's account can establish, without tests, imaging or a post-mortem.
# Model-compiled. The table orders search results and never restricts what may be coded.
VA_CAUSES = {
    "Diarrhoeal disease and typhoid": "A00-A01 A03 A05-A06 A09",
    "Tuberculosis": "A15-A19",
    "Tetanus, diphtheria, whooping cough and polio": "A33-A37 A80",
    "Meningitis, encephalitis and rabies": "A39 A82-A83 A86 G00 G03-G04",
    "Sepsis and skin infection": "A41 L02-L03",
    "Haemorrhagic fevers": "A95-A99",
    "Measles and chickenpox": "B01 B05",
    "Hepatitis": "B15-B19",
    "HIV disease": "B20-B24",
    "Malaria and other parasitic disease": "B50 B54-B56",
    "Unspecified infection": "B99",
    "Cancers of evident site": "C02 C06 C14-C16 C18 C20 C22 C25-C26 C32 C34 C50 C53 C55-C56 C61",
    "Other cancers": "C67 C71 C80 C85 C95",
    "Anaemia and sickle-cell disease": "D57 D64",
    "Diabetes": "E10-E11 E14",
    "Malnutrition": "E40-E43 E46",
    "Dementia, alcohol and epilepsy": "F03 F10 G40-G41",
    "Heart disease": "I09-I11 I21 I24-I25 I50-I51",
    "Stroke": "I61 I63-I64 I69",
    "Respiratory infection": "J11 J18 J21-J22 U07.1-U07.2",
    "Chronic respiratory disease": "J42-J46",
    "Ulcer and acute abdomen": "K25 K27 K35 K40 K46 K56 K65",
    "Liver disease": "K70 K72 K74 K76",
    "Kidney failure": "N17-N19",
    "Maternal causes": "O00 O03-O06 O14-O16 O44-O46 O64-O66 O71-O73 O85 O95-O96 O98-O99",
    "Newborn causes and stillbirth": "P05 P07 P15 P21-P24 P36 P38 P59 P80 P95 R95",
    "Visible malformations": "Q00 Q03 Q05 Q24 Q89-Q90",
    "Transport accidents": "V01-V09 V19-V29 V40-V49 V69 V79 V89-V90 V92",
    "Falls, blows and animals": "W01 W10-W14 W17-W20 W34 W54-W55 W58 X20-X23",
    "Drowning, choking and electrocution": "W65-W74 W78-W79 W84-W87",
    "Fire, nature and poisoning": "X00-X12 X30-X49 X59",
    "Suicide": "X60-X84",
    "Assault and war": "X85-Y09 Y36",
}
ESTABLISHABLE = parse_ranges(" ".join(VA_CAUSES.values()))
