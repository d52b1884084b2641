"""Six synthetic practice cases. Narratives, codes and explanations are model-written."""

from coding.models import PracticeCase
from coding.training.exercises import write_case
from core.ages import parse_age
from core.models import User

NOTE = "This case is synthetic and model-labelled; no physician has checked it."
CASES = [
    (
        "male",
        "58",
        "He was carrying sacks when a heavy pain gripped the middle of his chest and spread down "
        "his left arm. He sweated, vomited once and could not get his breath. The pain did not "
        "ease with rest, and he died two hours later on the way to hospital. He had smoked since "
        "he was young.",
        "I21",
        "Severe central chest pain that spreads to the arm, lasts despite rest and comes with "
        "sweating points to acute myocardial infarction. Cardiac arrest (I46) would say only how "
        "he died, not why.",
    ),
    (
        "female",
        "34",
        "She coughed for five months, with fever in the evenings and sweats at night, and grew "
        "very thin. In the last weeks there was blood in her sputum. Her husband had taken "
        "tablets for a cough for six months the year before. She never went for a sputum test. "
        "An HIV test last year was negative.",
        "A16.2",
        "Months of cough, fever, wasting and blood in the sputum, with a likely contact at home, "
        "point to tuberculosis of the lung. A15 needs laboratory confirmation, which she never "
        "had. Pneumonia runs over days, not months.",
    ),
    (
        "female",
        "27",
        "She gave birth to her fourth child at home, at full term. The baby cried at once and "
        "the afterbirth came out whole, but the bleeding did not stop and soaked many cloths. "
        "She became cold and faint, and died three hours later. She had no fever and no fits.",
        "O72.1",
        "Heavy bleeding in the hours after the placenta was delivered is immediate postpartum "
        "haemorrhage. Shock was its result. A code outside the chapter on pregnancy and "
        "childbirth would hide a maternal death.",
    ),
    (
        "male",
        "2 days",
        "The pregnancy went to nine months, and labour lasted a day and a night. The baby was of "
        "normal size and looked well formed, but was blue and limp and did not cry. He breathed "
        "only after long rubbing. He never suckled, had fits that night and died two days later.",
        "P21",
        "A term baby who does not breathe at birth, never feeds and has early fits most likely "
        "had birth asphyxia. He breathed, so this is no stillbirth. In neonatal tetanus a baby "
        "feeds normally for the first days.",
    ),
    (
        "male",
        "19",
        "He was cutting grass at dusk when a snake bit his ankle. The leg swelled to the thigh, "
        "his gums bled and his urine turned dark. A healer tied the leg. The next day he passed "
        "no urine, and he died that night.",
        "X20",
        "The underlying cause of an injury or poisoning is its external cause: here, contact "
        "with a venomous snake. The toxic effect of venom (T63.0) is the nature of the injury, "
        "and kidney failure was a consequence.",
    ),
    (
        "female",
        "71",
        "One morning her mouth was pulled to one side and she could not speak or move her right "
        "arm and leg. She had not fallen. She stayed in bed and choked on her food. After two "
        "weeks she had fever and fast breathing, and died three days later. No scan was done.",
        "I64",
        "Sudden weakness of one side with loss of speech is a stroke. Without a scan, bleeding "
        "cannot be told from infarction, so it is I64. The final pneumonia followed from the "
        "stroke and is not the underlying cause.",
    ),
]


def add_practice_cases(actor: User | None) -> list[PracticeCase]:
    return [
        write_case(
            actor=actor,
            sex=sex,
            age=parse_age(age),
            narrative=narrative,
            reference_code=code,
            explanation=f"{explanation}\n\n{NOTE}",
        )
        for sex, age, narrative, code, explanation in CASES
    ]
