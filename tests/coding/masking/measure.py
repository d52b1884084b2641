"""How much of held_out.txt is masked rightly: `python -m tests.coding.masking.measure`."""

import re
from collections import Counter
from pathlib import Path

from coding.masking.masks import Mask

LABELS = re.compile(r"\[(?:name|number|place|email)\]")
MARKED = re.compile(r"\{(?P<names>.*?)\}|<(?P<numbers>.*?)>|(?P<words>[^\s{<.,;()।።，。]+)")


def masked(text, names, numbers, language):
    return Mask(names, numbers, language=language).over(text)


def measure(mask=masked):
    """A name or number is masked if none of it is left, and a word lost if any is gone."""
    tally = Counter()
    lines = Path(__file__).with_name("held_out.txt").read_text(encoding="utf-8").splitlines()
    for line in (line for line in lines if not line.startswith("#")):
        language, names, numbers, marked = (part.strip() for part in line.split("|"))
        text = re.sub(r"[{}<>]", "", marked)
        shown = LABELS.split(mask(text, names.split("; "), numbers.split(), language))
        pieces = re.fullmatch(".+?".join(f"({re.escape(piece)})" for piece in shown), text)
        kept = {at for piece in range(len(shown)) for at in range(*pieces.span(piece + 1))}
        tally["texts"] += 1
        for found in MARKED.finditer(marked):
            kind = found.lastgroup
            start = len(re.sub(r"[{}<>]", "", marked[: found.start(kind)]))
            letters = {start + at for at, each in enumerate(found[kind]) if each != " "}
            tally[kind] += 1
            if kind == "words":
                tally["words lost"] += not letters <= kept
            else:
                tally[f"{kind} masked"] += not letters & kept
    return tally


if __name__ == "__main__":
    for name, count in sorted(measure().items()):
        print(f"{name}: {count}")
