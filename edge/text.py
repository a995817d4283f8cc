"""Text as editors and spreadsheets save it, and as error messages quote it. Free of numpy."""

import codecs
import difflib
import io
from collections.abc import Iterable

# Stands for bytes that are not UTF-8. Their code page cannot be told, so a reader refuses them
# in a value that it uses, and passes over them in a title or a comment.
UNDECODABLE = "\ufffd"

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_QUOTED_CHARS = 60


def decoder_for(head: bytes) -> io.IncrementalNewlineDecoder:
    """Decodes the file that begins with `head`, and turns every kind of line end into \\n."""
    decoder = codecs.getincrementaldecoder(_encoding(head))(errors="replace")
    return io.IncrementalNewlineDecoder(decoder, translate=True)


def decode(content: bytes) -> str:
    return decoder_for(content).decode(content, final=True).lstrip("\ufeff")


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    head = head[:256].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    """The known word that `word` is most likely a misspelling of."""
    by_lower = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word[:100].lower(), by_lower, n=1, cutoff=likeness)
    return by_lower[matches[0]] if matches else None


def printable(text: str) -> str:
    """A user's text on one line, with nothing in it that a terminal would act on."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(text: str) -> str:
    ellipsis = "..." if len(text) > _QUOTED_CHARS else ""
    return f'"{printable(text[:_QUOTED_CHARS])}{ellipsis}"'
