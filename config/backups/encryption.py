"""A stream under a passphrase: Argon2id makes the key, and Cobblestone-256 encrypts.

Cobblestone (c2sp.org/chunked-encryption) authenticates each chunk, their order and the end.
A passphrase is never an argument, which other users of the machine could see.
"""

import io
import os
import sys
import unicodedata
from getpass import getpass
from pathlib import Path
from typing import IO, Any

from argon2.low_level import Type, hash_secret_raw
from cryptography.cobblestone import Cobblestone256Decryptor, Cobblestone256Encryptor
from cryptography.exceptions import InvalidTag

from core.errors import Refusal

FAMILY = b"causeway-encrypted-"
MAGIC = FAMILY + b"1\n"
SALT_BYTES = 16
# Cobblestone opens with a commitment to its key, which tells a wrong passphrase from damage.
COMMITMENT_BYTES = 56
BLOCK_BYTES = 1 << 20
VARIABLE = "CAUSEWAY_BACKUP_PASSPHRASE"
MIN_LENGTH = 12
MAX_LENGTH = 1000


def _key(passphrase: str, salt: bytes) -> bytes:
    # One passphrase must give one key, however a keyboard composes its accents.
    secret = unicodedata.normalize("NFC", passphrase).encode(errors="surrogateescape")
    # The second option that RFC 9106 recommends. Other costs need another MAGIC.
    return hash_secret_raw(
        secret, salt, time_cost=3, memory_cost=1 << 16, parallelism=4, hash_len=32, type=Type.ID
    )


class Encrypting:
    def __init__(self, target: IO[bytes], passphrase: str) -> None:
        salt = os.urandom(SALT_BYTES)
        self._target = target
        self._cipher = Cobblestone256Encryptor(_key(passphrase, salt), MAGIC)
        target.write(MAGIC + salt)

    def write(self, data: bytes) -> int:
        return self._target.write(self._cipher.update(data))

    def finish(self) -> None:
        self._target.write(self._cipher.finalize())


class Decrypting(io.RawIOBase):
    """Reading raises InvalidTag where the stream was altered or cut short."""

    def __init__(self, source: IO[bytes], passphrase: str) -> None:
        known = source.read(len(MAGIC)) == MAGIC
        salt, commitment = source.read(SALT_BYTES), source.read(COMMITMENT_BYTES)
        if len(commitment) < COMMITMENT_BYTES:
            raise EOFError
        self._source, self._ended = source, False
        self._cipher = Cobblestone256Decryptor(_key(passphrase, salt), MAGIC)
        try:
            self._plain = io.BytesIO(self._cipher.update(commitment))
        except InvalidTag:
            if not known:
                raise Refusal(
                    "A newer release encrypted this backup, or its start is damaged. "
                    "Upgrade Causeway to read it, or use another copy."
                ) from None
            raise Refusal(
                "The passphrase does not open this backup. Give the one it was made with. "
                "If that is the one, the start of the file is damaged: use another copy."
            ) from None
        if not known:
            raise InvalidTag  # The key is bound to this release's MAGIC, so that was altered.

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not (count := self._plain.readinto(buffer)) and not self._ended:
            block = self._source.read(BLOCK_BYTES)
            self._ended = not block
            self._plain = io.BytesIO(
                self._cipher.update(block) if block else self._cipher.finalize()
            )
        return count


def stored_passphrase(file: Path | None) -> str | None:
    if file is None:
        return os.environ.get(VARIABLE) or None
    try:
        with file.open(encoding="utf-8-sig") as lines:
            line = lines.readline(MAX_LENGTH + 1).rstrip("\n")
    except OSError as error:
        raise Refusal(f"Cannot read the passphrase in {file}: {error.strerror}.") from error
    except UnicodeDecodeError:
        line = ""
    if not line or len(line) > MAX_LENGTH or "\0" in line:
        raise Refusal(
            f"The first line of {file} must be the passphrase: "
            f"up to {MAX_LENGTH:,} characters, saved as UTF-8."
        )
    return line


def ask_passphrase() -> str:
    if not sys.stdin.isatty():
        raise Refusal(
            "A passphrase is needed, and there is no terminal to ask at. "
            f"Give --passphrase-file, or set {VARIABLE}."
        )
    try:
        return getpass("Passphrase: ")
    except EOFError:
        raise Refusal("No passphrase was typed. Run the command again.") from None


def new_passphrase(file: Path | None, *, required: bool) -> str | None:
    passphrase = stored_passphrase(file)
    if passphrase is None and required:
        passphrase = ask_passphrase()
        if passphrase != getpass("The same again: "):
            raise Refusal("The two passphrases differ. Run the command again.")
    if passphrase is not None and len(passphrase) < MIN_LENGTH:
        raise Refusal(f"Choose a passphrase of at least {MIN_LENGTH} characters.")
    return passphrase
