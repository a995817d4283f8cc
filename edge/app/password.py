"""The app's one password, kept as a scrypt hash in the state folder."""

import hashlib
import hmac
import secrets
import unicodedata
from pathlib import Path
from typing import Self

from edge.documents import Document
from smartseat import SmartseatError

SHORTEST = 8
LONGEST = 200


class Password(Document, frozen=True):
    FILE_NAME = "app-password.json"

    salt: bytes = b""
    digest: bytes = b""
    # Five passes over 16 MB: one pass over more would not fit beside a chair's daemon.
    n: int = 2**14
    r: int = 8
    p: int = 5

    def __post_init__(self) -> None:
        sound = len(self.digest) == 32 and self.n.bit_count() == 1 and min(self.r, self.p) > 0
        if self.digest and not sound:
            raise ValueError("this is not a scrypt hash")

    @classmethod
    def load(cls, state_dir: Path) -> Self:
        """A file that has lost its hash must not pass for there being no password."""
        password, path = super().load(state_dir), state_dir / cls.FILE_NAME
        if path.exists() and not (password.salt and password.digest):
            raise SmartseatError(f"{path} is damaged.")
        return password

    @classmethod
    def of(cls, text: str) -> Self:
        if not SHORTEST <= len(text) <= LONGEST:
            raise SmartseatError(f"Choose a password of {SHORTEST} to {LONGEST} characters.")
        salt = secrets.token_bytes(16)
        return cls(salt=salt, digest=cls(salt=salt)._hash(text))

    @property
    def is_set(self) -> bool:
        return bool(self.digest)

    def matches(self, text: str) -> bool:
        return hmac.compare_digest(self._hash(text), self.digest)

    def _hash(self, text: str) -> bytes:
        # Keyboards differ in how they compose an accented letter.
        typed = unicodedata.normalize("NFKC", text).encode(errors="replace")
        return hashlib.scrypt(typed, salt=self.salt, n=self.n, r=self.r, p=self.p, dklen=32)
