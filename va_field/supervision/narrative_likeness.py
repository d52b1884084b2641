"""How alike two narratives are, in any script, and keys by which alike ones can be looked up.

The keys are bands of MinHash values. Two texts of likeness s share at least one with probability
1 - (1 - s**ROWS)**BANDS: 0.89 at 0.6, 0.99 at 0.7, and 0.0001 at 0.05.
"""

import hashlib
import unicodedata
import zlib

COPIED = 0.6
BANDS, ROWS = 16, 4
# Letters in a run, and the fewest worth judging: "He died in his sleep" recurs innocently.
RUN, SHORTEST = 6, 80
# A Chinese, Japanese or Korean character says as much as several letters.
WIDE_RUN, WIDE_SHORTEST = 3, 30


def runs_of(text: str) -> frozenset[int]:
    """Hashes of every run of letters, ignoring case, spaces and punctuation. Empty if too short."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    # Marks stay, because they are the vowels of Indic and Thai scripts.
    letters = "".join(c for c in folded if unicodedata.category(c)[0] in "LMN")
    wide = 2 * sum(unicodedata.east_asian_width(c) == "W" for c in letters) > len(letters)
    run, shortest = (WIDE_RUN, WIDE_SHORTEST) if wide else (RUN, SHORTEST)
    if len(letters) < shortest:
        return frozenset()
    starts = range(len(letters) - run + 1)
    return frozenset(zlib.crc32(letters[i : i + run].encode()) for i in starts)


def likeness(first: frozenset[int], second: frozenset[int]) -> float:
    """Jaccard's index: of the runs in either text, the share that is in both."""
    return len(first & second) / (len(first | second) or 1)


def keys_of(runs: frozenset[int]) -> list[int]:
    """Signed 64-bit keys. They are stored, so they must be the same on every machine."""
    import numpy as np

    if not runs:
        return []
    noise = hashlib.shake_128(b"narrative keys").digest(2 * BANDS * ROWS * 8)
    factors, offsets = np.frombuffer(noise, "<u8").reshape(2, -1, 1)
    least = (factors * np.fromiter(runs, np.uint64) + offsets).min(axis=1).astype("<u8")
    return [
        int.from_bytes(hashlib.blake2b(band.tobytes(), digest_size=8).digest(), signed=True)
        for band in least.reshape(BANDS, ROWS)
    ]
