"""People's names, in any script."""

import unicodedata

from smartseat import SmartseatError

LONGEST_NAME = 64

_CONTROL_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
# These reorder the text around a name. Joiners are allowed: Persian and Indic names need them.
_DIRECTION_CONTROLS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def clean_name(text: str) -> str:
    """The name as it is stored: composed (NFC), and with single spaces between its words."""
    for character in text:
        if (
            unicodedata.category(character) in _CONTROL_CATEGORIES
            or unicodedata.bidirectional(character) in _DIRECTION_CONTROLS
        ):
            raise SmartseatError(
                f"A name cannot hold the control character U+{ord(character):04X}. Type it again."
            )
    name = " ".join(unicodedata.normalize("NFC", text).split())
    if not name_key(name):
        raise SmartseatError("The name is empty. Give at least one letter.")
    if len(name) > LONGEST_NAME:
        raise SmartseatError(f"The name has {len(name)} characters. Use {LONGEST_NAME} or fewer.")
    return name


def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing, invisible marks or encoding."""
    visible = "".join(character for character in name if unicodedata.category(character) != "Cf")
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", visible).casefold())
    return " ".join(folded.split())
