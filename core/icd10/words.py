"""The English of a search: its small words, its forms of a word, and words of the same sense.

The lists are model-compiled.
"""

import re
import unicodedata
from functools import lru_cache

# Never a negation, and never "before" or "after": these tell one cause from another.
_SMALL_WORDS = """
    a an the this that some of and or but then in into inside on onto at by to from with due for
    off out up over while when during because i he she it they we him her his its their them my our
    someone somebody is are was were be been being has had have having did does got get gets
    getting give gave given giving became become turned could would can very too so much lot badly
    really
"""
_SMALL = frozenset(_SMALL_WORDS.split())
_LETTERED = frozenset({"hepatitis", "vitamin", "group", "type", "paratyphoid", "immunoglobulin"})
_BRITISH = re.compile(r"[ao](?=e)|(?<=\w\wo)u(?=rs?$)")
_ENDING = re.compile(r"(?<=\w{3})(?:ing|(?<!e)ed|(?<![su])s)$")
# A title or term with the word on the left is also found by those on the right.
ALSO_FOUND_BY = {
    "malignant": ("cancer", "carcinoma"),
    "neoplasm": ("tumour",),
    "renal": ("kidney",),
    "kidney": ("renal",),
    "hepatic": ("liver",),
    "cardiac": ("heart",),
    "pulmonary": ("lung",),
    "cerebral": ("brain",),
    "gastric": ("stomach",),
    "haemorrhage": ("bleeding",),
    "tuberculosis": ("tb",),
    "tuberculous": ("tb",),
    "newborn": ("neonatal", "baby"),
    "neonatal": ("baby",),
    "harm": ("suicide",),
}
# The words of a group find each other. Regular endings need no entry.
_SAME_SENSE = """
    fall fell fallen; bite bit bitten; sting stung; bleed bled haemorrhage; burn burnt; hang hung;
    drink drank drunk swallow; eat ate eaten; beat beaten; shoot shot; freeze froze frozen;
    break broke broken fracture; catch caught; run ran; come came; take took taken;
    hit struck strike knock; die died dying death dead; cry cried; breathe breath;
    swell swollen; not no never didnt couldnt cannot cant wasnt unable; after following;
    self himself herself themselves; fail failure; infect infection; starve starvation;
    paralyse paralyze paralysis; suffocate suffocation smother; electrocute electrocution;
    block blockage obstruct obstruction; rupture burst; pregnant pregnancy; poison poisonous;
    birth childbirth delivery deliver; baby infant; fit seizure convulsion convulse;
    accident crash collision; car taxi jeep; lorry truck; motorcycle motorbike scooter;
    bicycle bike; boat canoe ferry; pesticide insecticide weedkiller; knife machete cutlass;
    belly abdomen abdominal tummy; bowel intestine intestinal gut; womb uterus uterine;
    stool faeces motion; placenta afterbirth; pain ache; illness sickness disease;
    heavy heavily severe excessive; alcohol liquor; small tiny; lump mass
"""


def words_of(text: str) -> list[str]:
    """Lower case, without accents, apostrophes or, unless nothing else is left, small words."""
    plain = re.sub(r"[\u0300-\u036f'\u2019]", "", unicodedata.normalize("NFKD", text.casefold()))
    words = re.findall(r"[^\W_]+", plain)
    telling = [
        word
        for before, word in zip(["", *words], words, strict=False)
        if word not in _SMALL or (word == "a" and before in _LETTERED)
    ]
    return list(dict.fromkeys(telling or words))


def spellings_of(word: str) -> set[str]:
    """The word and its American spelling: haemorrhage, oesophagus and tumour lose a letter."""
    return {word, _BRITISH.sub("", word)}


@lru_cache(maxsize=16_384)
def sense_of(word: str) -> str:
    """A key that is the same for "fell", "falls" and "falling"."""
    stem = _stem(word)
    return _SENSES.get(stem, stem)


def _stem(word: str) -> str:
    if word == "aids":
        return word
    stem = _ENDING.sub("", _BRITISH.sub("", word))
    # Stabbed and stab, choking and choke, babies and baby.
    return re.sub(r"(?<=\w{2}(\w))\1$|(?<=\w{3})(?:ie|[eiy])$", "", stem)


_SENSES = {
    _stem(word): _stem(group.split()[0])
    for group in _SAME_SENSE.split(";")
    for word in group.split()
}
