"""Reads a settings file. A fault in it becomes one line: the place, the cause and the remedy."""

import logging
import re
import tomllib
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from edge.settings import Settings
from edge.settings.checking import Checker, KeyPath, SettingError, describe
from edge.settings.notify import by_name
from edge.text import decode, quoted
from smartseat import SmartseatError

log = logging.getLogger(__name__)

MAX_BYTES = 256 * 1024

_LINES_TRIED = 100  # in looking for the line that a key is on
# What a line that TOML rejects may look like, and what to do about it. The first match is used.
_REMEDIES = (
    (r"[\u2018-\u201e]", 'Use straight quotes ("), not curly ones'),
    (r"[\u00a0\u200b\ufeff]", "Retype the line: it has an invisible character in it"),
    (r"^\s*(;|//)", "Begin a comment with #"),
    (r"^\s*\[", "Write a heading as [section] or [[section]], and a [section] only once"),
    (r"^[^=]*$", "Write key = value, begin a comment with #, and close any list above"),
    (r'=\s*"[^"]*\\', "Put text that has a backslash in 'single quotes'"),
    (r"=\s*[+-]?\d+,\d", "Write numbers with a decimal point"),
    (r"(?i)=\s*(true|false|yes|no|on|off)\s*(#|$)", "Write true or false, in lower case"),
    (r"", 'Write key = value, with text in "quotes" and numbers without units'),
)


def load_settings(path: Path | None) -> Settings:
    """The settings in `path`, or the defaults without one. A broken contact is only a warning."""
    if path is None:
        return Settings()
    text = _read(path)
    try:
        settings: Settings = Checker(Settings).convert(_parse(text, path))
    except SettingError as error:
        line = _line_of(error.path, text.split("\n"))
        place = f"{path}, line {line}" if line else path
        stop = "" if str(error).endswith("?") else "."
        raise SmartseatError(f"{place}: {describe(error.path)} {error}{stop}") from None
    for name, contact in by_name(settings.notify).items():
        try:
            contact.check()
        except SmartseatError as error:
            log.warning("%s: alerts cannot reach the contact %s. %s", path, quoted(name), error)
    return settings


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise SmartseatError(
            f"{path}: cannot read the settings: {error.strerror}. Check its path and permissions."
        ) from error
    if len(content) > MAX_BYTES:
        raise SmartseatError(
            f"{path}: larger than {MAX_BYTES // 1024} kB. Check that it is the settings file."
        )
    text = decode(content).removesuffix("\x1a")
    if "\0" in text:  # part of a settings file could silently lack a contact or an alarm
        raise SmartseatError(
            f"{path}: it holds zero bytes, so it is damaged or is not text. Restore it from a copy."
        )
    return text


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text + "\n")
    except tomllib.TOMLDecodeError as error:
        cause, _, position = str(error).rpartition(" (at ")
        lines = text.rstrip("\n").split("\n")
        found = re.match(r"line (\d+)", position)
        line = min(int(found[1]), len(lines)) if found else len(lines)
        if re.search("overwrite|twice|Duplicate|redefine|immutable", cause):
            cause, remedy = "this is given twice", "Keep only one"
        elif not found:
            cause, remedy = "a list or text is still open at the end", "Close its bracket or quotes"
        else:
            cause = cause[:1].lower() + cause[1:]
            remedy = next(words for sign, words in _REMEDIES if re.search(sign, lines[line - 1]))
        raise SmartseatError(f"{path}, line {line}: not valid TOML: {cause}. {remedy}.") from None
    except (RecursionError, ValueError):
        raise SmartseatError(
            f"{path}: a value is nested too deeply or has too many digits. Remove it."
        ) from None


def _line_of(path: KeyPath, lines: list[str]) -> int | None:
    """tomllib keeps no positions, so find the first line by which the file holds `path`."""
    key = next((part for part in reversed(path) if isinstance(part, str)), None)
    if key is None:
        return None
    mention = re.compile(rf"(?<![\w-]){re.escape(key)}[\"']?\s*[=.\]]")
    candidates = (n for n, line in enumerate(lines, 1) if mention.search(line.partition("#")[0]))
    for number in islice(candidates, _LINES_TRIED):
        for closing in ("", "\n]", "\n]]"):  # the line may be inside a list
            with suppress(tomllib.TOMLDecodeError, LookupError, TypeError):
                found: Any = tomllib.loads("\n".join(lines[:number]) + closing)
                for part in path:
                    found = found[part]
                return number
    return None
