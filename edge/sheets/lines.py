"""A file's text in chunks of whole lines, whatever its compression, encoding and line ends."""

import stat
import zlib
from collections.abc import Generator, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from edge.text import decoder_for
from smartseat import SmartseatError

CHUNK_BYTES = 1 << 18
MAX_LINE_CHARS = CHUNK_BYTES

_GZIP_MARK = b"\x1f\x8b"
_GZIP_FRAMING = 16 + zlib.MAX_WBITS
_GZIP_TRAILING_ZEROS = 12  # at most this many zeros can end a whole gzip stream
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\xfd7zXZ": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"BZh9": "compressed with bzip2",
}


class Chunk(NamedTuple):
    """Only a file's last line can lack its line end, and then it comes in a chunk of its own."""

    first_line: int
    text: str


class Lines:
    """One pass over a file.

    A power failure leaves a gzip stream without its end, or zeros in place of the last data.
    Either way the half-written line is dropped, and `cut_at_line` says where.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.cut_at_line: int | None = None
        self._gzip_is_whole = True
        self._size = self._bytes_read = self._bytes_to_inflate = 0

    @property
    def share_read(self) -> float:
        return (self._bytes_read - self._bytes_to_inflate) / max(self._size, self._bytes_read, 1)

    def chunks(self) -> Generator[Chunk, None, None]:
        line, rest, in_zeros = 1, "", False
        for piece in self._text():
            text, nul, beyond = piece.partition("\0")
            if in_zeros and text:
                raise self._not_text(line)
            text = rest + text
            if len(text) > MAX_LINE_CHARS and "\n" not in text[: MAX_LINE_CHARS + 1]:
                raise SmartseatError(
                    f"{self.path}, line {line}: longer than the limit of {MAX_LINE_CHARS:,}"
                    " characters. Save the file as CSV, with a line for each row."
                )
            whole, line_end, rest = text.rpartition("\n")
            if line_end:
                yield Chunk(line, whole + line_end)
                line += whole.count("\n") + 1
            if beyond.strip("\0"):
                raise self._not_text(line)
            in_zeros |= bool(nul)
        if in_zeros or not self._gzip_is_whole:
            self.cut_at_line = line
        elif rest := rest.rstrip("\x1a"):  # the end-of-file mark of DOS
            yield Chunk(line, rest)

    def _not_text(self, line: int) -> SmartseatError:
        return SmartseatError(
            f"{self.path}, line {line}: zero bytes amid the text, so the file is damaged or is"
            " not CSV. Delete that line, or save the file as CSV."
        )

    def _text(self) -> Iterator[str]:
        decoder = None
        for content in self._content():
            if decoder is None:
                self._refuse_other_formats(content)
                decoder = decoder_for(content)
            yield decoder.decode(content)
        if decoder is not None:
            yield decoder.decode(b"", final=True)

    def _refuse_other_formats(self, head: bytes) -> None:
        for mark, kind in _OTHER_FORMATS.items():
            if head.startswith(mark):
                raise SmartseatError(f"{self.path}: this is {kind}. Save or unpack it as CSV.")

    def _content(self) -> Iterator[bytes]:
        try:
            if not stat.S_ISREG(self.path.stat().st_mode):
                raise SmartseatError(
                    f"{self.path}: this is a folder, pipe or device. Name the CSV file itself."
                )
            with self.path.open("rb") as file:
                zipped = file.peek(2).startswith(_GZIP_MARK)
                yield from self._unzipped(self._stored(file)) if zipped else self._stored(file)
        except OSError as error:
            raise SmartseatError(
                f"{self.path}: cannot read it: {error.strerror}. Check its path and permissions."
            ) from error
        except zlib.error as error:
            raise SmartseatError(
                f"{self.path}: its gzip data is damaged ({str(error).rpartition(': ')[2]})."
                " Copy the file again from where it was made."
            ) from error

    def _stored(self, file: BinaryIO) -> Iterator[bytes]:
        self._size = self.path.stat().st_size
        while content := file.read(CHUNK_BYTES):
            self._bytes_read += len(content)
            yield content

    def _unzipped(self, stored: Iterator[bytes]) -> Iterator[bytes]:
        """Unlike the gzip module, this gives all that precedes a cut, and nothing after it."""
        inflater = zlib.decompressobj(_GZIP_FRAMING)
        zeros = 0  # trailing zeros are held back, as they would decompress to plausible rows
        for content in stored:
            data = content.rstrip(b"\0")
            if not data:
                zeros += len(content)
                continue
            data, zeros = bytes(min(zeros, CHUNK_BYTES)) + data, len(content) - len(data)
            while True:
                if inflater.eof:
                    if not (data := data.lstrip(b"\0")):
                        break
                    inflater = zlib.decompressobj(_GZIP_FRAMING)
                inflated = inflater.decompress(data, CHUNK_BYTES)
                data = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
                self._bytes_to_inflate = len(data)
                if inflated:
                    yield inflated
                elif not data:
                    break
        with suppress(zlib.error):
            inflater.decompress(bytes(min(zeros, _GZIP_TRAILING_ZEROS)))
        self._gzip_is_whole = inflater.eof
