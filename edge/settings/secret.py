"""A password or token, given in place, in a file or in the environment."""

import os
from pathlib import Path

from drivers.section import Section
from edge.text import UNDECODABLE, decode
from smartseat import SmartseatError
from smartseat.causes import plain_cause


class SecretSource(Section, frozen=True):
    """`{ file = "/path" }` or `{ env = "NAME" }`."""

    file: str | None = None
    env: str | None = None

    def __post_init__(self) -> None:
        if (self.file is None) == (self.env is None):
            raise ValueError('give either { file = "/path" } or { env = "NAME" }')


Secret = str | SecretSource


def reveal(secret: Secret) -> str:
    if isinstance(secret, str):
        return secret
    if secret.file is not None:
        return _read(Path(secret.file))
    if not (value := os.environ.get(secret.env or "")):
        raise SmartseatError(
            f"The settings take a secret from the environment variable {secret.env}. Set it."
        )
    return value


def _read(path: Path) -> str:
    try:
        value = decode(path.read_bytes()).strip()
    except OSError as error:
        raise SmartseatError(
            f"{path}: cannot read this secret: {plain_cause(error)}. Check its path and"
            " permissions."
        ) from error
    if not value or UNDECODABLE in value:
        raise SmartseatError(f"{path}: this secret is empty or is not text. Save it as UTF-8.")
    return value
