"""The file: a gzipped tar, perhaps encrypted, that is written and read from start to end.

A manifest opens it and a summary, with the checksums, closes it. Every FORMAT must keep that
frame, or an earlier release will call its backups damaged and not newer.
"""

import gzip
import hashlib
import io
import json
import tarfile
import time
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from cryptography.exceptions import InvalidTag

from config.backups.encryption import BLOCK_BYTES, FAMILY, Decrypting, Encrypting
from core.errors import Refusal, quoted

FORMAT = 1
MANIFEST, SECRET_KEY, SUMMARY = "manifest.json", "secret_key", "summary.json"
TABLES, MEDIA = "tables/", "media/"
MAX_WHOLE_BYTES = 512 << 20
GZIP_MAGIC = b"\x1f\x8b"
GZIP_WINDOW = 16 + zlib.MAX_WBITS


def is_safe(name: str) -> bool:
    """Whether a name stays inside the folder it is joined to, on any system."""
    return not set(name) & set("\\:\0") and not set(name.split("/")) & {"", ".", ".."}


class _Checksums:
    """One SHA-256 for each table and one for all media, so memory does not grow with files."""

    def __init__(self) -> None:
        self._sections: dict[str, Any] = defaultdict(hashlib.sha256)

    def begin(self, name: str, size: int) -> Callable[[bytes], None]:
        section = name.rpartition("/")[0] if name.startswith(TABLES) else name.partition("/")[0]
        digest = self._sections[section]
        digest.update(f"{name}\0{size}\0".encode(errors="surrogateescape"))
        return digest.update

    def all(self) -> dict[str, str]:
        return {section: digest.hexdigest() for section, digest in self._sections.items()}


class Writer:
    def __init__(self, target: IO[bytes], passphrase: str | None) -> None:
        self._target = Encrypting(target, passphrase) if passphrase else target
        self._gzip = zlib.compressobj(1, wbits=GZIP_WINDOW)
        self._checksums = _Checksums()

    def stop_compressing(self) -> None:
        """Recordings and photos do not shrink. Gzip streams that follow each other read as one."""
        self._target.write(self._gzip.flush())
        self._gzip = zlib.compressobj(0, wbits=GZIP_WINDOW)

    def add(self, name: str, content: bytes) -> None:
        self.add_stream(name, io.BytesIO(content), len(content))

    def add_stream(self, name: str, stream: IO[bytes], size: int) -> None:
        header = tarfile.TarInfo(name)
        header.size, header.mode, header.mtime = size, 0o600, int(time.time())
        self._write(header.tobuf(tarfile.PAX_FORMAT))
        digest, copied = self._checksums.begin(name, size), 0
        while block := stream.read(BLOCK_BYTES):
            digest(block)
            self._write(block)
            copied += len(block)
        if copied != size:
            raise Refusal(f"{name} changed while it was being copied. Run the backup again.")
        self._write(bytes(-size % tarfile.BLOCKSIZE))

    def finish(self, summary: dict[str, Any]) -> None:
        self.add(SUMMARY, json.dumps(summary | {"sha256": self._checksums.all()}).encode())
        self._write(bytes(2 * tarfile.BLOCKSIZE))
        self._target.write(self._gzip.flush())
        if isinstance(self._target, Encrypting):
            self._target.finish()

    def _write(self, data: bytes) -> None:
        self._target.write(self._gzip.compress(data))


class Damaged(Refusal):
    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"{path} is damaged: {cause}. Use another copy or an earlier backup.")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except EOFError:
        raise Damaged(path, "it is cut short") from None
    except (InvalidTag, gzip.BadGzipFile, tarfile.TarError, zlib.error):
        raise Damaged(path, "it was altered or cut short") from None
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from error


class Member:
    """One file of an archive. It can be read only until the next is asked for."""

    def __init__(
        self,
        path: Path,
        header: tarfile.TarInfo,
        stream: IO[bytes],
        digest: Callable[[bytes], None],
    ) -> None:
        self.name, self.size = header.name, header.size
        self._path, self._stream, self._digest = path, stream, digest

    def read(self, size: int = -1) -> bytes:
        if size < 0 and self.size > MAX_WHOLE_BYTES:
            raise Damaged(self._path, f"{quoted(self.name)} is too large")
        with _reading(self._path):
            data = self._stream.read(size)
        self._digest(data)
        return data

    def document(self) -> dict[str, Any]:
        content = self.read()
        try:
            return dict(json.loads(content))
        except (ValueError, TypeError, RecursionError):
            raise Damaged(self._path, f"{self.name} cannot be read") from None


def is_encrypted(path: Path) -> bool:
    with _reading(path), path.open("rb") as file:
        return file.read(len(FAMILY)) == FAMILY


class Reader:
    """`manifest` and `summary` are empty until `members` has ended and found the archive whole."""

    def __init__(self, path: Path, file: IO[bytes], passphrase: str | None) -> None:
        self.path, self.manifest, self.summary = path, dict[str, Any](), dict[str, Any]()
        self._checksums = _Checksums()
        with _reading(path):
            start = file.read(len(FAMILY))
            file.seek(0)
            if start == FAMILY:
                file = io.BufferedReader(Decrypting(file, passphrase or ""))
            elif not start.startswith(GZIP_MAGIC):
                raise self._foreign()
            self._plain = gzip.GzipFile(fileobj=file)
            self._tar = tarfile.open(fileobj=self._plain, mode="r|")  # noqa: SIM115
        first = self._next()
        if first is None or first.name != MANIFEST:
            raise self._foreign()
        self._unchecked_manifest = first.document()

    def members(self) -> Iterator[Member]:
        while (member := self._next()) and member.name != SUMMARY:
            yield member
            while member.read(BLOCK_BYTES):
                pass
        if member is None:
            raise Damaged(self.path, "it was altered or cut short")
        expected = self._checksums.all()
        del expected[SUMMARY]
        summary = member.document()
        if summary.get("sha256") != expected or self._next():
            raise Damaged(self.path, "its contents do not match their checksums")
        # Gzip and the cipher each check the end of their stream when they reach it.
        with _reading(self.path):
            while self._plain.read(BLOCK_BYTES):
                pass
        self.manifest, self.summary = self._unchecked_manifest, summary

    def _next(self) -> Member | None:
        with _reading(self.path):
            header = self._tar.next()
        if header is None:
            return None
        self._tar.members.clear()  # type: ignore[attr-defined]
        stream = self._tar.extractfile(header) if header.isreg() else None
        if stream is None or not is_safe(header.name):
            raise Damaged(self.path, f"{quoted(header.name)} is not a plain file with a safe path")
        return Member(self.path, header, stream, self._checksums.begin(header.name, header.size))

    def _foreign(self) -> Refusal:
        return Refusal(
            f"{self.path} is not a Causeway backup, or its start is damaged. "
            "Name a file that `causeway backup` wrote."
        )


@contextmanager
def opened(path: Path, passphrase: str | None) -> Iterator[Reader]:
    with _reading(path):
        file = path.open("rb")
    with file:
        yield Reader(path, file, passphrase)
